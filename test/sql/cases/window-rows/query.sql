-- A window function with no aggregate, filtered on its bounds.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT id, window_start, window_time
FROM TABLE(HOP(TABLE clicks, DESCRIPTOR(ts), INTERVAL '1' MINUTE, INTERVAL '2' MINUTE))
WHERE window_end <= TIMESTAMP '2024-03-01 10:06:00';
