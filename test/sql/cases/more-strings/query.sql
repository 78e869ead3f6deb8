-- Searching, splitting, encoding and hashing text.
CREATE TABLE texts (
  s STRING, padded STRING, url STRING, doc STRING, n STRING, nothing STRING
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/texts.jsonl', 'format' = 'json');

SELECT
  CHARACTER_LENGTH(s) AS v1,
  INSTR(s, 'w') AS v2,
  LTRIM(padded) AS v3,
  BTRIM(padded) AS v4,
  STARTSWITH(s, 'Gr') AS v5,
  ENDSWITH(s, 'wide') AS v6,
  SPLIT(s, ' ') AS v7,
  ASCII(n) AS v8,
  CHR(CAST(n AS INT)) AS v9,
  URL_ENCODE(s) AS v10,
  URL_DECODE(n || '%2F+') AS v11,
  FROM_BASE64(TO_BASE64(s)) AS v12,
  SHA1(s) AS v13,
  SHA256(s) AS v14,
  SHA512(s) AS v15,
  s NOT LIKE 'G%' AS v16,
  IF(n = '42', s, url) AS v17,
  IFNULL(nothing, n) AS v18,
  JSON_STRING(ARRAY[n, nothing]) AS v19,
  JSON_QUOTE(n) AS v20,
  CHAR_LENGTH(UUID()) AS v21
FROM texts;
