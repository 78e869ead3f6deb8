-- Joins with no time bound, one of them on a computed key.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

CREATE TABLE orders (
  order_id INT, who STRING, amount INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '10' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/orders.jsonl', 'format' = 'json');

CREATE TABLE users (who STRING, country STRING)
WITH ('connector' = 'filesystem', 'path' = '${DATA}/users.jsonl', 'format' = 'json');

SELECT o.order_id, country, c.id
FROM orders o JOIN users USING (who) JOIN clicks c ON MOD(c.id, 30) + 100 = o.order_id
WHERE country <> 'DK' AND (c.`bytes` > o.amount OR c.host IS NULL);
