SELECT stamp(ts / 300000 * 300000) AS window_start, stamp(ts / 300000 * 300000 + 300000) AS window_end, host,
  COUNT(*) AS hits, COUNT(bytes) AS sized, SUM(bytes) AS total, MIN(bytes) AS least_bytes, MAX(who) AS last_name,
  SUM(bytes) / COUNT(bytes) AS mean, ROUND(SUM(price), 2) AS revenue
FROM clicks GROUP BY 1, host;
