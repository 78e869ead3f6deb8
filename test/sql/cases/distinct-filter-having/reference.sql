SELECT stamp(ts / 180000 * 180000 + 180000) AS window_end, COUNT(DISTINCT who) AS visitors, SUM(DISTINCT id % 5) AS residues,
  COUNT(*) FILTER (WHERE bytes > 1000) AS big, COUNT(DISTINCT who) FILTER (WHERE host = 'a.example') AS on_a,
  MAX(id) - MIN(id) AS spread
FROM clicks GROUP BY 1 HAVING COUNT(*) > 6;
