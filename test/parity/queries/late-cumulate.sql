-- Late rows in cumulating windows.
CREATE TABLE stragglers (
  id INT, k STRING, n INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '2' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/stragglers.jsonl', 'format' = 'json');

SELECT window_start, window_end, k, SUM(id) AS ids, AVG(n) AS mean, COUNT(DISTINCT n) AS kinds
FROM TABLE(CUMULATE(TABLE stragglers, DESCRIPTOR(ts), INTERVAL '10' SECOND, INTERVAL '30' SECOND))
GROUP BY window_start, window_end, k;
