WITH counts AS (
  SELECT m, who, COUNT(*) AS num FROM minutes JOIN clicks ON ts >= m AND ts < m + 240000 WHERE m % 120000 = 0 GROUP BY m, who)
SELECT stamp(m) AS opened, who, num FROM counts c WHERE num = (SELECT MAX(num) FROM counts WHERE m = c.m);
