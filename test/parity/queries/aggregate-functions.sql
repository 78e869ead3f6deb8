-- Aggregates over overflow, negative halves and nothing but NULL. A cast to text shows the type.
CREATE TABLE numbers (
  id INT, i INT, j INT, b BIGINT, d DECIMAL(8, 3), e DECIMAL(4, 2), x DOUBLE, f FLOAT,
  ts AS TO_TIMESTAMP_LTZ(id * 1000, 3), WATERMARK FOR ts AS ts
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/numbers.jsonl', 'format' = 'json');

SELECT SECOND(window_end) AS id,
  SUM(i) AS v1,
  SUM(b) AS v2,
  CAST(SUM(d) AS STRING) AS v3,
  AVG(i) AS v4,
  AVG(b) AS v5,
  CAST(AVG(d) AS STRING) AS v6,
  CAST(AVG(e) AS STRING) AS v7,
  CAST(AVG(x) AS STRING) AS v8,
  MIN(b) AS v9,
  CAST(MAX(d) AS STRING) AS v10,
  COUNT(i) AS v11,
  COUNT(DISTINCT j) AS v12,
  SUM(j) FILTER (WHERE i < 0) AS v13,
  MAX(i > 0) AS v14,
  CAST(SUM(d) / COUNT(*) AS STRING) AS v15,
  CAST(SUM(d) * SUM(e) AS STRING) AS v16
FROM TABLE(HOP(TABLE numbers, DESCRIPTOR(ts), INTERVAL '1' SECOND, INTERVAL '2' SECOND))
GROUP BY window_start, window_end;
