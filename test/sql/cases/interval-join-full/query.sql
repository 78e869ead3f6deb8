-- An interval join (full).
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

CREATE TABLE orders (
  order_id INT, who STRING, amount INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '10' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/orders.jsonl', 'format' = 'json');

SELECT c.id, o.order_id
FROM clicks c FULL JOIN orders o
ON c.who = o.who AND o.ts BETWEEN c.ts - INTERVAL '30' SECOND AND c.ts + INTERVAL '2' MINUTE AND o.amount > 50;
