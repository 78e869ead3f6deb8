// Nexmark's tables and eight of its queries, as they are asked in Flink SQL.
export const COLUMNS = {
  event_type: "INT",
  person: "ROW<id BIGINT, name VARCHAR, emailAddress VARCHAR, city VARCHAR, state VARCHAR, `dateTime` TIMESTAMP(3)>",
  auction: "ROW<id BIGINT, itemName VARCHAR, `dateTime` TIMESTAMP(3), seller BIGINT, category BIGINT>",
  bid: "ROW<auction BIGINT, bidder BIGINT, price BIGINT, channel VARCHAR, `dateTime` TIMESTAMP(3), extra VARCHAR>",
  dateTime:
    "AS CASE WHEN event_type = 0 THEN person.`dateTime` WHEN event_type = 1 THEN auction.`dateTime` ELSE bid.`dateTime` END",
};

export const VIEWS = `
  CREATE VIEW person AS SELECT person.id, person.name, person.city, person.state, dateTime FROM events WHERE event_type = 0;
  CREATE VIEW auction AS SELECT auction.id, dateTime, auction.seller, auction.category FROM events WHERE event_type = 1;
  CREATE VIEW bid AS SELECT bid.auction, bid.bidder, bid.price, bid.channel, dateTime, bid.extra FROM events WHERE event_type = 2`;

const tumble = (table) => `TABLE(TUMBLE(TABLE ${table}, DESCRIPTOR(dateTime), INTERVAL '10' SECOND))`;
const BIDS_PER_AUCTION = `
  SELECT auction, count(*) AS num, window_start AS starttime, window_end AS endtime
  FROM TABLE(HOP(TABLE bid, DESCRIPTOR(dateTime), INTERVAL '2' SECOND, INTERVAL '10' SECOND))
  GROUP BY auction, window_start, window_end`;

export const QUERIES = {
  q0: "SELECT auction, bidder, price, dateTime, extra FROM bid",
  q1: "SELECT auction, bidder, 0.908 * price AS price, dateTime, extra FROM bid",
  q2: "SELECT auction, price FROM bid WHERE MOD(auction, 123) = 0",
  q3: `SELECT P.name, P.city, P.state, A.id FROM auction AS A INNER JOIN person AS P ON A.seller = P.id
       WHERE A.category = 10 AND (P.state = 'OR' OR P.state = 'ID' OR P.state = 'CA')`,
  q5: `SELECT B.auction, B.num FROM (${BIDS_PER_AUCTION}) AS B
       JOIN (SELECT max(C.num) AS maxn, C.starttime, C.endtime FROM (${BIDS_PER_AUCTION}) AS C GROUP BY C.starttime, C.endtime) AS M
       ON B.starttime = M.starttime AND B.endtime = M.endtime AND B.num >= M.maxn`,
  q7: `SELECT B.auction, B.price, B.bidder, B.dateTime, B.extra FROM bid B
       JOIN (SELECT MAX(price) AS maxprice, window_end AS dateTime FROM ${tumble("bid")} GROUP BY window_start, window_end) B1
       ON B.price = B1.maxprice WHERE B.dateTime BETWEEN B1.dateTime - INTERVAL '10' SECOND AND B1.dateTime`,
  q8: `SELECT P.id, P.name, P.starttime
       FROM (SELECT id, name, window_start AS starttime, window_end AS endtime FROM ${tumble("person")} GROUP BY id, name, window_start, window_end) P
       JOIN (SELECT seller, window_start AS starttime, window_end AS endtime FROM ${tumble("auction")} GROUP BY seller, window_start, window_end) A
       ON P.id = A.seller AND P.starttime = A.starttime AND P.endtime = A.endtime`,
  q11: `SELECT B.bidder, count(*) AS bid_count, SESSION_START(B.dateTime, INTERVAL '10' SECOND) AS starttime,
         SESSION_END(B.dateTime, INTERVAL '10' SECOND) AS endtime
       FROM bid B GROUP BY B.bidder, SESSION(B.dateTime, INTERVAL '10' SECOND)`,
};
