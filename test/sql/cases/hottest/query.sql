-- The keys with the highest count of each window, in the shape of Nexmark q5.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT counts.opened, counts.who, counts.num
FROM (
  SELECT who, COUNT(*) AS num, window_start AS opened, window_end AS closed
  FROM TABLE(HOP(TABLE clicks, DESCRIPTOR(ts), INTERVAL '2' MINUTE, INTERVAL '4' MINUTE))
  GROUP BY who, window_start, window_end
) AS counts
JOIN (
  SELECT MAX(num) AS most, opened, closed FROM (
  SELECT who, COUNT(*) AS num, window_start AS opened, window_end AS closed
  FROM TABLE(HOP(TABLE clicks, DESCRIPTOR(ts), INTERVAL '2' MINUTE, INTERVAL '4' MINUTE))
  GROUP BY who, window_start, window_end
  ) GROUP BY opened, closed
) AS best ON counts.opened = best.opened AND counts.closed = best.closed AND counts.num >= best.most;
