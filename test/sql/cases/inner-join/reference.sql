SELECT o.order_id, country, c.id
FROM orders o JOIN users USING (who) JOIN clicks c ON c.id % 30 + 100 = o.order_id
WHERE country <> 'DK' AND (c.bytes > o.amount OR c.host IS NULL);
