-- Sessions in the older GROUP BY form.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT who, SESSION_START(ts, INTERVAL '90' SECOND) AS opened, SESSION_END(ts, INTERVAL '90' SECOND) AS closed, COUNT(*) AS hits
FROM clicks
GROUP BY who, SESSION(ts, INTERVAL '90' SECOND);
