// Nexmark's queries over one stream of nested events, as its Flink version has them, against plain loops.
import { defineJob, fromArray } from "millrace";
import { print } from "millrace/connectors";
import { tables } from "millrace/sql";
import { harness, runJob } from "millrace/testing";
import { expect, test } from "vitest";
import { COLUMNS, QUERIES, VIEWS } from "./nexmark.fixture.js";

const events = Array.from({ length: 1500 }, (_, i) => {
  const below = (bound, salt) => (Math.imul(i * 31 + salt, 2654435761) >>> 9) % bound;
  const [dateTime, newest] = [i * 40 - below(3000, 1), Math.floor(i / 10)];
  if (i % 10 === 0)
    return {
      event_type: 0,
      person: { id: newest, name: `p${i}`, city: "c", state: ["OR", "WA", "CA"][below(3, 2)], dateTime },
    };
  if (i % 10 < 3)
    return { event_type: 1, auction: { id: i, seller: newest - below(20, 3), category: 10 + below(3, 4), dateTime } };
  return {
    event_type: 2,
    bid: { auction: 41 * below(12, 5), bidder: below(200, 6), price: below(300, 7), dateTime, extra: "x" },
  };
});
const [people, auctions, bids] = ["person", "auction", "bid"].map((kind) =>
  events.flatMap((event) => event[kind] ?? []),
);
const range = (from, to, step) => Array.from({ length: (to - from) / step }, (_, i) => from + i * step);
const within = (rows, start) => rows.filter(({ dateTime }) => dateTime >= start && dateTime < start + 10_000);
const distinct = (rows, field) => [...new Set(rows.map((row) => row[field]))];

const EXPECTED = {
  q0: bids.map((b) => [b.auction, b.bidder, b.price, b.dateTime, b.extra]),
  q1: bids.map((b) => [b.auction, b.bidder, (b.price * 0.908).toFixed(3), b.dateTime, b.extra]),
  q2: bids.filter((b) => b.auction % 123 === 0).map((b) => [b.auction, b.price]),
  q3: auctions.flatMap((a) =>
    people
      .filter((p) => p.id === a.seller && a.category === 10 && p.state !== "WA")
      .map((p) => [p.name, p.city, p.state, a.id]),
  ),
  q5: range(-20_000, 70_000, 2000).flatMap((start) => {
    const some = within(bids, start);
    const counts = distinct(some, "auction").map((id) => [id, some.filter((b) => b.auction === id).length]);
    return counts.filter(([, n]) => counts.every(([, other]) => other <= n));
  }),
  q7: range(-10_000, 70_000, 10_000).flatMap((start) => {
    const most = Math.max(...within(bids, start).map((b) => b.price));
    return bids
      .filter((b) => b.price === most && b.dateTime >= start && b.dateTime <= start + 10_000)
      .map((b) => [b.auction, b.price, b.bidder, b.dateTime, b.extra]);
  }),
  q8: range(-10_000, 70_000, 10_000).flatMap((start) =>
    within(people, start)
      .filter((p) => within(auctions, start).some((a) => a.seller === p.id))
      .map((p) => [p.id, p.name, start]),
  ),
  q11: distinct(bids, "bidder").flatMap((bidder) => {
    const sessions = [];
    for (const time of bids
      .filter((b) => b.bidder === bidder)
      .map((b) => b.dateTime)
      .sort((a, b) => a - b)) {
      const [, count, start] = time <= sessions.at(-1)?.[3] ? sessions.pop() : [bidder, 0, time];
      sessions.push([bidder, count + 1, start, time + 10_000]);
    }
    return sessions;
  }),
};

const time = ({ person, auction, bid }) => (person ?? auction ?? bid).dateTime;

const stepsOf = (name) => (job) => {
  const t = tables(job);
  const stream = job.from(fromArray(events), { time, outOfOrder: "4s" });
  t.createView("events", t.fromStream(stream, { columns: COLUMNS, time: "dateTime" }));
  t.executeSql(VIEWS);
  return t.sqlQuery(QUERIES[name]).toStream();
};

test.each(Object.keys(QUERIES))("%s", async (name) => {
  const { output } = await runJob(stepsOf(name), { parallelism: 3 });
  expect(output.map(Object.values).sort()).toEqual(EXPECTED[name].sort());
  expect(output.length).toBeGreaterThan(5);
});

test.each(["q5", "q7"])("%s, whose join is a broadcast, restored at other parallelisms", async (name) => {
  const job = defineJob(name, (job) => void stepsOf(name)(job).to(print()));
  expect(job.build({}).nodes.some(({ inputs }) => inputs?.some(({ routing }) => routing.kind === "broadcast"))).toBe(
    true,
  );
  const run = await harness(job, { parallelism: 2, restoreEachStep: [3, 1, 4, 2] });
  for (let from = 0; from < events.length; from += 150) {
    const batch = events.slice(from, from + 150).map((value) => ({ value }));
    await run.play([{ batch }, { watermark: time(batch.at(-1).value) - 4000 }]);
  }
  await run.end();
  expect(run.output.map(Object.values).sort()).toEqual(EXPECTED[name].sort());
});
