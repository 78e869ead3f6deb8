-- A window over the results of another, in the older form.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT TUMBLE_START(rowtime, INTERVAL '5' MINUTE) AS opened, MAX(hits) AS busiest, SUM(hits) AS total
FROM (
  SELECT TUMBLE_ROWTIME(ts, INTERVAL '1' MINUTE) AS rowtime, COUNT(*) AS hits
  FROM clicks GROUP BY TUMBLE(ts, INTERVAL '1' MINUTE), host
)
GROUP BY TUMBLE(rowtime, INTERVAL '5' MINUTE);
