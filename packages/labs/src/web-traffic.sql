-- The web-traffic lab in SQL, from Kafka to Postgres. docs/labs/web-traffic.md discusses it.
SET 'parallelism.default' = '3';

CREATE TABLE events (
  ip VARCHAR,
  event_time VARCHAR,
  referrer VARCHAR,
  host VARCHAR,
  url VARCHAR,
  event_timestamp AS TO_TIMESTAMP(event_time, 'yyyy-MM-dd''T''HH:mm:ss.SSS''Z'''),
  WATERMARK FOR event_timestamp AS event_timestamp - INTERVAL '15' SECOND
) WITH (
  'connector' = 'kafka',
  'properties.bootstrap.servers' = '${KAFKA_URL}',
  'topic' = '${KAFKA_TOPIC:-web-events}',
  'scan.startup.mode' = 'earliest-offset',
  -- Without this line the job never ends, and waits for new events.
  'scan.bounded.mode' = 'latest-offset',
  'format' = 'json'
);

CREATE TABLE processed_events_aggregated (
  event_hour TIMESTAMP(3),
  host VARCHAR,
  num_hits BIGINT
) WITH (
  'connector' = 'jdbc',
  'url' = '${POSTGRES_URL}',
  'table-name' = 'processed_events_aggregated',
  'sink.create-table' = 'true'
);

CREATE TABLE processed_events_aggregated_source (
  event_hour TIMESTAMP(3),
  host VARCHAR,
  referrer VARCHAR,
  num_hits BIGINT
) WITH (
  'connector' = 'jdbc',
  'url' = '${POSTGRES_URL}',
  'table-name' = 'processed_events_aggregated_source',
  'sink.create-table' = 'true'
);

CREATE VIEW windowed AS
SELECT * FROM TABLE(TUMBLE(TABLE events, DESCRIPTOR(event_timestamp), INTERVAL '5' MINUTE));

INSERT INTO processed_events_aggregated
SELECT window_start, host, COUNT(host)
FROM windowed
GROUP BY window_start, window_end, host;

INSERT INTO processed_events_aggregated_source
SELECT window_start, host, referrer, COUNT(host)
FROM windowed
GROUP BY window_start, window_end, host, referrer;
