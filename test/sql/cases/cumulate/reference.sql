SELECT stamp(m / 600000 * 600000) AS window_start, stamp(m + 120000) AS window_end, SUM(bytes) AS total
FROM minutes JOIN clicks ON ts >= m / 600000 * 600000 AND ts < m + 120000 WHERE m % 120000 = 0 GROUP BY m;
