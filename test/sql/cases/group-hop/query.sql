-- Overlapping windows in the older GROUP BY form.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT HOP_START(ts, INTERVAL '2' MINUTE, INTERVAL '5' MINUTE) AS opened, COUNT(host) AS hits
FROM clicks
GROUP BY HOP(ts, INTERVAL '2' MINUTE, INTERVAL '5' MINUTE);
