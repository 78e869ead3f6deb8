-- Late rows in a session group window.
CREATE TABLE stragglers (
  id INT, k STRING, n INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '2' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/stragglers.jsonl', 'format' = 'json');

SELECT SESSION_END(ts, INTERVAL '4' SECOND) AS window_end, k, SUM(id) AS ids
FROM stragglers GROUP BY SESSION(ts, INTERVAL '4' SECOND), k;
