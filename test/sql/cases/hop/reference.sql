SELECT stamp(m) AS window_start, stamp(m + 360000) AS window_end, host, COUNT(DISTINCT who) AS visitors, SUM(id) / COUNT(id) AS mean
FROM minutes JOIN clicks ON ts >= m AND ts < m + 360000 WHERE m % 120000 = 0 GROUP BY m, host;
