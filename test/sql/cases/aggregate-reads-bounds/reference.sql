SELECT stamp(m) AS window_start, MAX((ts - m) / 1000) AS latest
FROM minutes JOIN clicks ON ts >= m AND ts < m + 240000 WHERE m % 120000 = 0 GROUP BY m;
