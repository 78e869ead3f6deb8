-- Whole numbers are exact, divide towards zero, and wrap around.
CREATE TABLE numbers (
  i INT, big BIGINT, d DECIMAL(10, 3), wide DECIMAL(30, 10), x DOUBLE, nothing INT
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/numbers.jsonl', 'format' = 'json');

SELECT
  big AS v1,
  big + 2 AS v2,
  big - 9007199254740990 AS v3,
  big * 1000 AS v4,
  big * 1024 AS v5,
  big / 2 AS v6,
  MOD(big, 10) AS v7,
  big = 9007199254740992 AS v8,
  i / 2 AS v9,
  MOD(i, 3) AS v10,
  -i AS v11,
  ABS(i) AS v12,
  SIGN(i) AS v13,
  i * 1000000000 AS v14,
  i + nothing AS v15,
  GREATEST(i, 3, -20) AS v16,
  LEAST(i, nothing) AS v17,
  CAST(big AS INT) AS v18,
  CAST(x AS INT) AS v19,
  CAST(d AS BIGINT) AS v20
FROM numbers;
