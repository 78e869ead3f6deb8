-- USING gives one column for the pair.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

CREATE TABLE users (who STRING, country STRING)
WITH ('connector' = 'filesystem', 'path' = '${DATA}/users.jsonl', 'format' = 'json');

WITH seen AS (SELECT id, who FROM clicks WHERE id > 40)
SELECT * FROM seen JOIN users USING (who);
