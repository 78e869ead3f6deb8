WITH gaps AS (SELECT *, IFNULL(ts - LAG(ts) OVER (PARTITION BY who ORDER BY ts) > 90000, 1) AS opens FROM clicks),
  numbered AS (SELECT *, SUM(opens) OVER (PARTITION BY who ORDER BY ts) AS n FROM gaps)
SELECT id, stamp(MIN(ts) OVER own) AS window_start, stamp(MAX(ts) OVER own + 90000) AS window_end
FROM numbered WINDOW own AS (PARTITION BY who, n);
