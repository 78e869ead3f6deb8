-- Every aggregate, with NULL among the keys and the values.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT window_start, window_end, host, COUNT(*) AS hits, COUNT(`bytes`) AS sized, SUM(`bytes`) AS total,
  MIN(`bytes`) AS least_bytes, MAX(who) AS last_name, AVG(`bytes`) AS mean, SUM(price) AS revenue
FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(ts), INTERVAL '5' MINUTE))
GROUP BY window_start, window_end, host;
