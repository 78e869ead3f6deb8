-- Late rows in a window function with no aggregate.
CREATE TABLE stragglers (
  id INT, k STRING, n INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '2' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/stragglers.jsonl', 'format' = 'json');

SELECT id, window_end FROM TABLE(TUMBLE(TABLE stragglers, DESCRIPTOR(ts), INTERVAL '10' SECOND));
