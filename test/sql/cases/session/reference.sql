WITH gaps AS (SELECT *, IFNULL(ts - LAG(ts) OVER (PARTITION BY who ORDER BY ts) > 90000, 1) AS opens FROM clicks),
  numbered AS (SELECT *, SUM(opens) OVER (PARTITION BY who ORDER BY ts) AS n FROM gaps)
SELECT who, stamp(MIN(ts)) AS opened, stamp(MAX(ts) + 90000) AS closed, COUNT(*) AS hits FROM numbered GROUP BY who, n;
