SELECT stamp(c.ts / 60000 * 60000) AS window_start, COUNT(*) AS pairs, SUM(amount) AS total
FROM clicks c, orders o WHERE c.who = o.who AND o.ts > c.ts AND o.ts < c.ts + 240000 GROUP BY 1;
