-- A field that cannot be read becomes NULL.
CREATE TABLE loose (id INT, seen TIMESTAMP(3), n INT) WITH (
  'connector' = 'filesystem', 'path' = '${DATA}/loose.jsonl', 'format' = 'json',
  'json.timestamp-format.standard' = 'ISO-8601', 'json.ignore-parse-errors' = 'true'
);

SELECT * FROM loose;
