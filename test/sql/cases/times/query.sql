-- Dates and times, in UTC.
SET 'table.local-time-zone' = 'UTC';

CREATE TABLE times (
  t TIMESTAMP(3), iso STRING, ms BIGINT, d DATE
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/times.jsonl', 'format' = 'json');

SELECT
  TO_TIMESTAMP(iso, 'yyyy-MM-dd''T''HH:mm:ss.SSS''Z''') AS v1,
  TO_TIMESTAMP_LTZ(ms, 3) AS v2,
  t + INTERVAL '2' HOUR AS v3,
  t + INTERVAL '1' MONTH AS v4,
  d + INTERVAL '1' YEAR AS v5,
  d - INTERVAL '29' DAY AS v6,
  EXTRACT(YEAR FROM t) AS v7,
  QUARTER(t) AS v8,
  DAYOFWEEK(d) AS v9,
  DAYOFYEAR(d) AS v10,
  WEEK(d) AS v11,
  HOUR(t) AS v12,
  SECOND(t) AS v13,
  FLOOR(t TO HOUR) AS v14,
  CEIL(t TO MINUTE) AS v15,
  DATE_FORMAT(t, 'dd/MM/yy HH:mm') AS v16,
  TIMESTAMPDIFF(HOUR, t, TIMESTAMP '2024-02-02 00:00:00') AS v17,
  TIMESTAMPADD(MINUTE, 15, t) AS v18,
  CAST(t AS DATE) AS v19,
  CAST(t AS STRING) AS v20,
  FROM_UNIXTIME(ms / 1000) AS v21,
  UNIX_TIMESTAMP(SUBSTRING(CAST(t AS STRING), 1, 19)) AS v22,
  t > '2024-01-31 22:45:07' AS v23,
  CONVERT_TZ(FROM_UNIXTIME(ms / 1000), 'UTC', 'Asia/Tokyo') AS v24
FROM times;
