-- The three cheapest rows of each host and window.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT window_start, host, id, place FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY window_start, window_end, host ORDER BY price, id DESC) AS place
  FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(ts), INTERVAL '10' MINUTE))
) WHERE place < 4;
