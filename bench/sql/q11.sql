-- How many bids each bidder made in each session.
SELECT
  bidder,
  COUNT(*) AS bids,
  SESSION_START(`dateTime`, INTERVAL '10' SECOND) AS began,
  SESSION_END(`dateTime`, INTERVAL '10' SECOND) AS ended
FROM bid
GROUP BY bidder, SESSION(`dateTime`, INTERVAL '10' SECOND);
