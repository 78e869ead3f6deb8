-- Late rows in the top rows of each window.
CREATE TABLE stragglers (
  id INT, k STRING, n INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '2' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/stragglers.jsonl', 'format' = 'json');

SELECT window_end, id, place FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY window_start, window_end ORDER BY id DESC) AS place
  FROM TABLE(HOP(TABLE stragglers, DESCRIPTOR(ts), INTERVAL '5' SECOND, INTERVAL '10' SECOND))
) WHERE place <= 2;
