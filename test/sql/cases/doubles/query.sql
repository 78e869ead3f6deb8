-- Functions of floating-point numbers, to six places.
CREATE TABLE numbers (
  i INT, big BIGINT, d DECIMAL(10, 3), wide DECIMAL(30, 10), x DOUBLE, nothing INT
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/numbers.jsonl', 'format' = 'json');

SELECT
  ROUND(EXP(x), 6) AS v1,
  ROUND(LN(x), 6) AS v2,
  ROUND(LOG2(x), 6) AS v3,
  ROUND(LOG10(x), 6) AS v4,
  ROUND(SIN(x), 6) AS v5,
  ROUND(COS(x), 6) AS v6,
  ROUND(TAN(x), 6) AS v7,
  ROUND(ATAN(x), 6) AS v8,
  ROUND(SINH(x), 6) AS v9,
  ROUND(COSH(x), 6) AS v10,
  ROUND(TANH(x), 6) AS v11,
  ROUND(DEGREES(x), 6) AS v12,
  ROUND(RADIANS(x), 6) AS v13,
  ROUND(ASIN(x / 5), 6) AS v14,
  ROUND(ACOS(x / 5), 6) AS v15,
  ROUND(ATAN2(x, i), 6) AS v16,
  ROUND(LOG(3, x), 6) AS v17,
  ROUND(PI() * x, 6) AS v18,
  ROUND(E() * x, 6) AS v19,
  CEILING(x) AS v20,
  FLOOR(-x) AS v21,
  CAST(x AS FLOAT) / 2 AS v22,
  RAND() BETWEEN 0 AND 1 AS v23,
  RAND_INTEGER(1) AS v24,
  CAST(i AS TINYINT) + CAST(i AS SMALLINT) AS v25
FROM numbers;
