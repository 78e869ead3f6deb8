-- DISTINCT, FILTER and HAVING.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

SELECT window_end, COUNT(DISTINCT who) AS visitors, SUM(DISTINCT MOD(id, 5)) AS residues,
  COUNT(*) FILTER (WHERE `bytes` > 1000) AS big, COUNT(DISTINCT who) FILTER (WHERE host = 'a.example') AS on_a,
  MAX(id) - MIN(id) AS spread
FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(ts), INTERVAL '3' MINUTE))
GROUP BY window_start, window_end
HAVING COUNT(*) > 6;
