-- A window on the earlier time of a joined pair, with the join written in WHERE.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

CREATE TABLE orders (
  order_id INT, who STRING, amount INT, ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '10' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/orders.jsonl', 'format' = 'json');

CREATE TEMPORARY VIEW leads AS
SELECT c.ts, o.amount FROM clicks c, orders o
WHERE c.who = o.who AND o.ts > c.ts AND o.ts < c.ts + INTERVAL '4' MINUTE;

SELECT window_start, COUNT(*) AS pairs, SUM(amount) AS total
FROM TABLE(TUMBLE(TABLE leads, DESCRIPTOR(ts), INTERVAL '1' MINUTE))
GROUP BY window_start, window_end;
