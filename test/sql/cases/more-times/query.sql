-- Parts of times, times of day, and the clock.
SET 'table.local-time-zone' = 'UTC';

CREATE TABLE times (
  t TIMESTAMP(3), iso STRING, ms BIGINT, d DATE
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/times.jsonl', 'format' = 'json');

SELECT
  YEAR(d) AS v1,
  MONTH(d) AS v2,
  DAYOFMONTH(d) AS v3,
  MINUTE(t) AS v4,
  TO_DATE(SUBSTRING(iso, 1, 10)) AS v5,
  TO_DATE(DATE_FORMAT(t, 'dd.MM.yyyy'), 'dd.MM.yyyy') AS v6,
  TO_TIMESTAMP(CAST(t AS STRING)) AS v7,
  TO_TIMESTAMP_LTZ(ms / 1000, 0) AS v8,
  CAST(FLOOR(t TO MINUTE) AS TIME) AS v9,
  FLOOR(d TO MONTH) AS v10,
  TIMESTAMPDIFF(DAY, DATE '2023-12-31', d) AS v11,
  t + INTERVAL '1 02' DAY TO HOUR AS v12,
  d BETWEEN DATE '2024-02-01' AND DATE '2024-02-28' AS v13,
  NOW() > TO_TIMESTAMP_LTZ(ms, 3) AS v14,
  CURRENT_TIMESTAMP > TO_TIMESTAMP_LTZ(ms, 3) AS v15,
  CURRENT_ROW_TIMESTAMP() > TO_TIMESTAMP_LTZ(ms, 3) AS v16,
  LOCALTIMESTAMP > t AS v17,
  CURRENT_DATE > d AS v18,
  CURRENT_TIME >= TIME '00:00:00' AS v19,
  LOCALTIME >= TIME '00:00:00' AS v20
FROM times;
