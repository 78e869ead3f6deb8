-- Reading and writing JSON text.
CREATE TABLE texts (
  s STRING, padded STRING, url STRING, doc STRING, n STRING, nothing STRING
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/texts.jsonl', 'format' = 'json');

SELECT
  JSON_VALUE(doc, '$.name') AS v1,
  JSON_VALUE(doc, '$.a.b[1]' RETURNING INT) AS v2,
  JSON_VALUE(doc, '$.ok' RETURNING BOOLEAN) AS v3,
  JSON_VALUE(doc, '$.a') AS v4,
  JSON_VALUE(doc, 'lax $.missing' DEFAULT 'none' ON EMPTY) AS v5,
  JSON_VALUE(s, '$.name') AS v6,
  JSON_QUERY(doc, '$.a') AS v7,
  JSON_EXISTS(doc, '$.a.b') AS v8,
  JSON_EXISTS(doc, '$.c') AS v9,
  doc IS JSON AS v10,
  s IS JSON AS v11,
  JSON_OBJECT('n' VALUE n, 'inner' VALUE JSON_ARRAY(1, nothing, n)) AS v12
FROM texts;
