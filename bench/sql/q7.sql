-- The highest bids of each ten seconds. Joining on window_time lets an engine drop bids once they are too old.
SELECT b.auction, b.price, b.bidder, b.`dateTime`, b.extra
FROM bid b
JOIN (
  SELECT MAX(price) AS highest, window_time AS closed
  FROM TABLE(TUMBLE(TABLE bid, DESCRIPTOR(`dateTime`), INTERVAL '10' SECOND))
  GROUP BY window_start, window_end, window_time
) w ON b.price = w.highest AND b.`dateTime` BETWEEN w.closed - INTERVAL '10' SECOND AND w.closed;
