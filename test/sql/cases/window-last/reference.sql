SELECT window_start, who, id FROM (
  SELECT stamp(ts / 300000 * 300000) AS window_start, who, id, ROW_NUMBER() OVER (PARTITION BY ts / 300000, who ORDER BY ts DESC) AS n
  FROM clicks
) WHERE n = 1;
