-- For each hour, the driver with the most tips:
--
--   npx millrace run examples/hourly-tips.sql
--
-- Set FARES to read other files with the same four columns.
CREATE TABLE fares (
  rideId BIGINT,
  driverId BIGINT,
  startTime TIMESTAMP(3),
  tip DECIMAL(10, 2),
  WATERMARK FOR startTime AS startTime - INTERVAL '1' MINUTE
) WITH (
  'connector' = 'filesystem',
  'path' = '${FARES:-examples/fares.csv}',
  'format' = 'csv'
);

CREATE VIEW tips_by_driver AS
SELECT window_start, window_end, driverId, SUM(tip) AS tips
FROM TABLE(TUMBLE(TABLE fares, DESCRIPTOR(startTime), INTERVAL '1' HOUR))
GROUP BY window_start, window_end, driverId;

-- Equal sums go to the lowest id, so the answer is the same at any parallelism.
SELECT window_end AS hourEnd, driverId, tips
FROM (
  SELECT *, ROW_NUMBER() OVER (PARTITION BY window_start, window_end ORDER BY tips DESC, driverId) AS place
  FROM tips_by_driver
)
WHERE place = 1;
