-- Days in Berlin, one of which has 23 hours.
SET 'table.local-time-zone' = 'Europe/Berlin';

CREATE TABLE pings (
  ms BIGINT, ts AS TO_TIMESTAMP_LTZ(ms, 3), WATERMARK FOR ts AS ts
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/pings.jsonl', 'format' = 'json');

SELECT window_start, window_end, COUNT(*) AS n
FROM TABLE(TUMBLE(TABLE pings, DESCRIPTOR(ts), INTERVAL '1' DAY))
GROUP BY window_start, window_end;
