-- The rows with the highest value of each window, in the shape of Nexmark q7.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT c.id, c.price
FROM clicks c
JOIN (
  SELECT MAX(price) AS most, window_end AS closed FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(ts), INTERVAL '2' MINUTE))
  GROUP BY window_start, window_end
) best ON c.price = best.most
WHERE c.ts BETWEEN best.closed - INTERVAL '2' MINUTE AND best.closed;
