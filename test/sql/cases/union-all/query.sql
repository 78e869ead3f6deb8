-- A window over a union of two tables, whose types differ.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

CREATE TABLE orders (
  order_id INT, who STRING, amount INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '10' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/orders.jsonl', 'format' = 'json');

CREATE TEMPORARY VIEW activity AS
WITH big AS (SELECT * FROM clicks WHERE `bytes` > 500)
SELECT 'click' AS kind, `bytes` AS weight, ts FROM big
UNION ALL
SELECT 'order', amount, ts FROM orders;

SELECT window_start, kind, SUM(weight) AS weight FROM TABLE(TUMBLE(TABLE activity, DESCRIPTOR(ts), INTERVAL '5' MINUTE))
GROUP BY window_start, window_end, kind;
