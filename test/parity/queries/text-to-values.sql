-- Which spellings a cast accepts.
CREATE TABLE spellings (
  id INT, s STRING
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/spellings.jsonl', 'format' = 'json');

SELECT id,
  TRY_CAST(s AS INT) AS v1,
  TRY_CAST(s AS BIGINT) AS v2,
  TRY_CAST(s AS DECIMAL(6, 1)) AS v3,
  CAST(TRY_CAST(s AS DOUBLE) AS STRING) AS v4,
  TRY_CAST(s AS BOOLEAN) AS v5,
  TRY_CAST(s AS DATE) AS v6,
  TRY_CAST(s AS TIMESTAMP(3)) AS v7,
  TO_TIMESTAMP(s) AS v8,
  TO_TIMESTAMP(s, 'yyyy-MM-dd HH:mm:ss') AS v9,
  UNIX_TIMESTAMP(s) AS v10
FROM spellings;
