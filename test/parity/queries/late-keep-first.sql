-- Late rows in deduplication.
CREATE TABLE stragglers (
  id INT, k STRING, n INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '2' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/stragglers.jsonl', 'format' = 'json');

SELECT bucket, id FROM (
  SELECT id / 2 AS bucket, id, ROW_NUMBER() OVER (PARTITION BY id / 2 ORDER BY ts) AS place FROM stragglers
) WHERE place = 1;
