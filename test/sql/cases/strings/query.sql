-- The everyday functions on text.
CREATE TABLE texts (
  s STRING, padded STRING, url STRING, doc STRING, n STRING, nothing STRING
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/texts.jsonl', 'format' = 'json');

SELECT
  CHAR_LENGTH(s) AS v1,
  UPPER(padded) AS v2,
  LOWER(s) AS v3,
  SUBSTRING(s FROM 8 FOR 4) AS v4,
  SUBSTR(s, 13) AS v5,
  POSITION('wide' IN s) AS v6,
  LOCATE('w', s, 9) AS v7,
  TRIM(padded) AS v8,
  TRIM(LEADING ' ' FROM padded) AS v9,
  RTRIM(padded) AS v10,
  s || '!' || n AS v11,
  CONCAT(s, nothing) AS v12,
  CONCAT_WS('-', n, nothing, n) AS v13,
  REPLACE(s, 'w', '$&') AS v14,
  LPAD(n, 5, '0') AS v15,
  RPAD(n, 1, '0') AS v16,
  LEFT(s, 2) AS v17,
  RIGHT(s, 3) AS v18,
  REVERSE(n) AS v19,
  REPEAT(n, 2) AS v20,
  INITCAP(padded) AS v21,
  SPLIT_INDEX(url, '/', 3) AS v22,
  SPLIT_INDEX(url, '/', 9) AS v23,
  REGEXP_EXTRACT(url, 'id=(\d+)', 1) AS v24,
  REGEXP_REPLACE(s, '[aeiou]', '') AS v25,
  REGEXP(n, '^\d+$') AS v26,
  PARSE_URL(url, 'HOST') AS v27,
  PARSE_URL(url, 'QUERY', 'k') AS v28,
  PARSE_URL(url, 'PATH') AS v29,
  s LIKE 'Gr__e%d' AS v30,
  s LIKE '%wide' AS v31,
  url LIKE '%!%%' ESCAPE '!' AS v32,
  MD5(n) AS v33,
  TO_BASE64(n) AS v34,
  OVERLAY(s PLACING 'my' FROM 8 FOR 4) AS v35
FROM texts;
