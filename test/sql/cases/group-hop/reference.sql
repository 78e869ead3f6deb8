SELECT stamp(m) AS opened, COUNT(host) AS hits
FROM minutes JOIN clicks ON ts >= m AND ts < m + 300000 WHERE m % 120000 = 0 GROUP BY m;
