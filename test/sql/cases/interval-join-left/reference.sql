SELECT c.id, o.order_id
FROM clicks c LEFT JOIN orders o ON c.who = o.who AND o.ts BETWEEN c.ts - 30000 AND c.ts + 120000 AND o.amount > 50;
