-- Flink reads files in no set order and would drop the older ones as late, so the watermark trails the whole input.
CREATE TABLE events (
  ip STRING,
  event_time STRING,
  referrer STRING,
  host STRING,
  url STRING,
  happened AS TO_TIMESTAMP(event_time, 'yyyy-MM-dd''T''HH:mm:ss.SSS''Z'''),
  WATERMARK FOR happened AS happened - INTERVAL '99' DAY
) WITH ('connector' = 'filesystem', 'path' = '${EVENTS}', 'format' = 'json');

SELECT window_start, host, COUNT(host) AS num_hits
FROM TABLE(TUMBLE(TABLE events, DESCRIPTOR(happened), INTERVAL '5' MINUTE))
GROUP BY window_start, window_end, host;

SELECT window_start, host, referrer, COUNT(host) AS num_hits
FROM TABLE(TUMBLE(TABLE events, DESCRIPTOR(happened), INTERVAL '5' MINUTE))
GROUP BY window_start, window_end, host, referrer;

-- These rows are only counted, which tells the harness how far the files have been read.
SELECT host AS progress FROM events;
