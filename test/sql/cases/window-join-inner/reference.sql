SELECT c.id, o.order_id, stamp(COALESCE(c.ts, o.ts) / 120000 * 120000) AS opened
FROM clicks c INNER JOIN orders o ON c.who = o.who AND c.ts / 120000 = o.ts / 120000 AND o.amount > c.id;
