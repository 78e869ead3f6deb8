SELECT stamp(s) AS window_start, stamp(s + 239999) AS window_time, UPPER(SUBSTR(host, 1, 1)) AS site, SUM(id * 2) AS score
FROM (SELECT *, (ts - 60000) / 240000 * 240000 + 60000 AS s FROM clicks) WHERE who <> 'bo' GROUP BY s, site;
