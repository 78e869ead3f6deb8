SELECT bucket, id, stamp(ts) AS ts FROM (
  SELECT id / 4 AS bucket, id, ts, ROW_NUMBER() OVER (PARTITION BY id / 4 ORDER BY ts) AS n FROM clicks
) WHERE n = 1;
