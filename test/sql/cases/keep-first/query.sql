-- The first row of each key by event time, which is not always the first to arrive.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT bucket, id, ts FROM (
  SELECT id / 4 AS bucket, id, ts, ROW_NUMBER() OVER (PARTITION BY id / 4 ORDER BY ts) AS n FROM clicks
) WHERE n = 1;
