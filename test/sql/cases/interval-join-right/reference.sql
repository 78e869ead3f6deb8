SELECT c.id, o.order_id FROM orders o LEFT JOIN clicks c ON c.who = o.who AND c.ts > o.ts - 60000 AND c.ts <= o.ts
