SELECT DISTINCT stamp(ts / 600000 * 600000) AS window_start, stamp(ts / 600000 * 600000 + 600000) AS window_end, host FROM clicks
