-- A watermark on a computed column, as in the web traffic lab.
CREATE TABLE visits (
  event_time STRING, host STRING,
  ts AS TO_TIMESTAMP(event_time, 'yyyy-MM-dd''T''HH:mm:ss.SSS''Z'''),
  site AS UPPER(host),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/visits.jsonl', 'format' = 'json');

SELECT TUMBLE_START(ts, INTERVAL '5' MINUTE) AS event_hour, site, COUNT(host) AS num_hits
FROM visits GROUP BY TUMBLE(ts, INTERVAL '5' MINUTE), site;
