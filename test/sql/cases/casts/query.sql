-- CAST and TRY_CAST from text.
CREATE TABLE texts (
  s STRING, padded STRING, url STRING, doc STRING, n STRING, nothing STRING
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/texts.jsonl', 'format' = 'json');

SELECT
  CAST(n AS INT) + 1 AS v1,
  CAST(n AS DECIMAL(5, 2)) AS v2,
  CAST(CAST(n AS DECIMAL(5, 2)) AS STRING) AS v3,
  CAST(n AS DOUBLE) / 8 AS v4,
  TRY_CAST(s AS INT) AS v5,
  TRY_CAST(s AS DATE) AS v6,
  TRY_CAST(s AS BOOLEAN) AS v7,
  CAST(nothing AS INT) AS v8,
  CAST(n = '42' AS STRING) AS v9,
  CAST('20' || n || '-02-28' AS DATE) AS v10
FROM texts;
