-- A window over the results of another, through a view.
CREATE TABLE clicks (
  id INT, who STRING, host STRING, `bytes` BIGINT, price DECIMAL(6, 2), ts TIMESTAMP(3),
  WATERMARK FOR ts AS ts - INTERVAL '15' SECOND
) WITH ('connector' = 'filesystem', 'path' = '${DATA}/clicks.jsonl', 'format' = 'json');

CREATE TEMPORARY VIEW per_minute AS
SELECT window_time AS ts, host, COUNT(*) AS hits
FROM TABLE(TUMBLE(TABLE clicks, DESCRIPTOR(ts), INTERVAL '1' MINUTE))
GROUP BY window_start, window_end, window_time, host;

SELECT window_start AS opened, MAX(hits) AS busiest, SUM(hits) AS total
FROM TABLE(TUMBLE(TABLE per_minute, DESCRIPTOR(ts), INTERVAL '5' MINUTE))
GROUP BY window_start, window_end;
