-- A filter and a computed key between the window and the aggregate.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT window_start, window_time, UPPER(SUBSTRING(host FROM 1 FOR 1)) AS site, SUM(id * 2) AS score
FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(ts), INTERVAL '4' MINUTE, INTERVAL '1' MINUTE))
WHERE who <> 'bo'
GROUP BY window_start, window_end, window_time, UPPER(SUBSTRING(host FROM 1 FOR 1));
