SELECT DISTINCT c.who, stamp(c.ts / 180000 * 180000) AS opened FROM clicks c JOIN orders o ON c.who = o.who AND c.ts / 180000 = o.ts / 180000;
