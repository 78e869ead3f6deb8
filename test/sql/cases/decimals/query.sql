-- Decimals keep every digit, and round half up.
CREATE TABLE numbers (
  i INT, big BIGINT, d DECIMAL(10, 3), wide DECIMAL(30, 10), x DOUBLE, nothing INT
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/numbers.jsonl', 'format' = 'json');

SELECT
  d + 0.0055 AS v1,
  d * d AS v2,
  0.908 * i AS v3,
  d / 8 AS v4,
  CAST(d / 7 AS STRING) AS v5,
  ROUND(d, 2) AS v6,
  ROUND(-d, 2) AS v7,
  FLOOR(-d) AS v8,
  CEIL(d) AS v9,
  TRUNCATE(d, 1) AS v10,
  CAST(wide AS STRING) AS v11,
  CAST(wide + 0.0000000001 AS STRING) AS v12,
  CAST(d AS DECIMAL(4, 1)) AS v13,
  CAST(d AS DECIMAL(2, 1)) AS v14,
  d > 12.3449 AS v15,
  d * x AS v16,
  ROUND(x) AS v17,
  POWER(x, 2) AS v18,
  SQRT(x * 10) AS v19,
  CAST(x * 4 AS STRING) AS v20,
  CAST(x * 1E7 AS STRING) AS v21
FROM numbers;
