SELECT c.id, c.price
FROM clicks c JOIN (SELECT MAX(price) AS most, ts / 120000 * 120000 + 120000 AS closed FROM clicks GROUP BY 2) best
ON c.price = best.most AND c.ts BETWEEN closed - 120000 AND closed;
