-- Rows written in the query.

SELECT n * 2 AS twice, word FROM (VALUES (1, 'one'), (2.5, 'other'), (CAST(NULL AS INT), 'none')) AS t (n, word);
