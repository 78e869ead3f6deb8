SELECT stamp(ts / 300000 * 300000) AS window_start, kind, SUM(weight) AS weight
FROM (SELECT 'click' AS kind, bytes AS weight, ts FROM clicks WHERE bytes > 500 UNION ALL SELECT 'order', amount, ts FROM orders)
GROUP BY 1, kind;
