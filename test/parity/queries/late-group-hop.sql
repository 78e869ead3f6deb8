-- Late rows in a sliding group window.
CREATE TABLE stragglers (
  id INT, k STRING, n INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '2' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/stragglers.jsonl', 'format' = 'json');

SELECT HOP_END(ts, INTERVAL '5' SECOND, INTERVAL '15' SECOND) AS window_end, k, SUM(id) AS ids
FROM stragglers GROUP BY HOP(ts, INTERVAL '5' SECOND, INTERVAL '15' SECOND), k;
