SELECT * FROM (
  SELECT window_end, who, total, ROW_NUMBER() OVER (PARTITION BY window_end ORDER BY total DESC) AS place
  FROM (SELECT stamp(ts / 300000 * 300000 + 300000) AS window_end, who, SUM(bytes) AS total FROM clicks GROUP BY 1, who)
) WHERE place <= 2;
