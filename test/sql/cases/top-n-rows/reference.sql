SELECT * FROM (
  SELECT stamp(ts / 600000 * 600000) AS window_start, host, id,
    ROW_NUMBER() OVER (PARTITION BY ts / 600000, host ORDER BY price, id DESC) AS place
  FROM clicks
) WHERE place < 4;
