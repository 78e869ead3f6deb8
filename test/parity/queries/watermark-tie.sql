-- Two rows in a window's last millisecond.
CREATE TABLE ties (
  ts TIMESTAMP(3), WATERMARK FOR ts AS ts
) WITH ('connector' = 'filesystem', 'path' = '${QUERIES}/ties.jsonl', 'format' = 'json');

SELECT COUNT(*) AS n FROM TABLE(TUMBLE(TABLE ties, DESCRIPTOR(ts), INTERVAL '10' SECOND))
GROUP BY window_start, window_end;
