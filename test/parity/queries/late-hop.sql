-- Late rows in sliding windows.
CREATE TABLE stragglers (
  id INT, k STRING, n INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '2' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/stragglers.jsonl', 'format' = 'json');

SELECT window_start, window_end, k, SUM(id) AS ids, AVG(n) AS mean, COUNT(DISTINCT n) AS kinds
FROM TABLE(HOP(TABLE stragglers, DESCRIPTOR(ts), INTERVAL '5' SECOND, INTERVAL '15' SECOND))
GROUP BY window_start, window_end, k;
