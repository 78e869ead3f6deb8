-- Overlapping windows, with an accumulator that is a set.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT window_start, window_end, host, COUNT(DISTINCT who) AS visitors, AVG(id) AS mean
FROM TABLE(HOP(TABLE clicks, DESCRIPTOR(ts), INTERVAL '2' MINUTE, INTERVAL '6' MINUTE))
GROUP BY window_start, window_end, host;
