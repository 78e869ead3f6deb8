SELECT stamp(m / 5 * 300000) AS opened, MAX(hits) AS busiest, SUM(hits) AS total
FROM (SELECT ts / 60000 AS m, COUNT(*) AS hits FROM clicks GROUP BY m, host) GROUP BY 1;
