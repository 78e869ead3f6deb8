// What `millrace lab check` asks of a solution to a web lab.
import { defineJob, fromArray, type Job, type JobDefinition, type Stream } from "millrace";
import { print } from "millrace/connectors";
import { tables } from "millrace/sql";
import type { WebEvent } from "../web/events.js";
import type { LookUp } from "../web/geo.js";
import { labelled } from "../web/output.js";
import type { solve as enrich } from "../web-enrich.js";
import type { solve as countHits } from "../web-traffic.js";
import type { Exercise } from "./cases.js";

/** So many minutes after ten on 1 March 2024. */
const at = (minutes: number): number => Date.UTC(2024, 2, 1, 10) + minutes * 60_000;

const [VISITOR, OTHER_VISITOR, FLAKY, UNKNOWN] = [1, 2, 3, 4].map((last) => `192.0.2.${last}`);
const [WWW, BLOG, NEWS] = ["www.example.com", "blog.example.com", "https://news.example/"];

const hit = (minutes: number, fields: Partial<WebEvent> = {}): { events: WebEvent } => ({
  events: { ip: VISITOR, event_time: at(minutes), referrer: NEWS, host: WWW, url: "/", ...fields },
});

/** The source and the sink are never opened: a case's events take the place of one, and its results of the other. */
function around<T>(steps: (events: Stream<WebEvent>, job: Job) => Stream<T>): JobDefinition {
  return defineJob("check", (job) => {
    steps(job.from(fromArray<WebEvent>([]), { time: (event) => event.event_time }), job).to(print());
  });
}

const hostRow = (minutes: number, host: string | null, num_hits: number) => ({
  table: "byHost",
  event_hour: at(minutes),
  host,
  num_hits,
});
const referrerRow = (minutes: number, host: string | null, referrer: string | null, num_hits: number) => ({
  ...hostRow(minutes, host, num_hits),
  table: "byReferrer",
  referrer,
});
const bothRows = (minutes: number, host: string | null, num_hits: number) => [
  hostRow(minutes, host, num_hits),
  referrerRow(minutes, host, NEWS, num_hits),
];

export const webTraffic: Exercise = {
  inputs: ["events"],
  jobAround: (solve: typeof countHits) =>
    around((events, job) => {
      const columns = {
        ip: "VARCHAR",
        event_time: "TIMESTAMP(3)",
        referrer: "VARCHAR",
        host: "VARCHAR",
        url: "VARCHAR",
      } as const;
      const { byHost, byReferrer } = solve(tables(job).fromStream(events, { columns, time: "event_time" }));
      if (!byHost || !byReferrer) throw new TypeError("solve must return two tables, as { byHost, byReferrer }");
      return labelled("byHost", byHost.toStream()).union(labelled("byReferrer", byReferrer.toStream()));
    }),
  cases: [
    {
      name: "counts each host's hits, under the window's start",
      input: [hit(1), hit(2, { host: BLOG }), hit(4, { ip: OTHER_VISITOR })],
      expected: [...bothRows(0, WWW, 2), ...bothRows(0, BLOG, 1)],
    },
    {
      name: "the fifth minute belongs to the next window",
      input: [hit(5), hit(0, { event_time: at(5) - 1 }), hit(9)],
      expected: [...bothRows(0, WWW, 1), ...bothRows(5, WWW, 2)],
    },
    {
      name: "hits with no referrer are a group, and count",
      input: [hit(0, { referrer: null }), hit(1), hit(2, { referrer: null })],
      expected: [hostRow(0, WWW, 3), referrerRow(0, WWW, null, 2), referrerRow(0, WWW, NEWS, 1)],
    },
    {
      name: "hits with no host are a group, and do not count",
      input: [hit(0, { host: null })],
      expected: bothRows(0, null, 0),
    },
    {
      name: "a window's rows come when the watermark ends it",
      input: [hit(3), { watermark: at(5) }],
      expected: bothRows(0, WWW, 1),
      prompt: true,
    },
  ],
};

const place = (ip: string) => ({ country: "Sampleland", state: "North", city: `Town of ${ip}` });

const lookUp: LookUp = async (ip, { attempt }) => {
  if (typeof ip !== "string") return place("no address");
  if (ip === UNKNOWN || (ip === FLAKY && attempt === 1)) throw new Error("the answer has the status 503");
  return place(ip);
};

function enriched(name: string, ...visits: (readonly [ip: string | null, found: boolean])[]) {
  const input = visits.map(([ip], minutes) => hit(minutes, { ip }));
  const expected = input.map(({ events: { event_time, ...rest } }, i) => ({
    ...rest,
    event_timestamp: event_time,
    geodata: visits[i][1] ? JSON.stringify(place(rest.ip!)) : "{}",
  }));
  return { name, input, expected };
}

export const webEnrich: Exercise = {
  inputs: ["events"],
  jobAround: (solve: typeof enrich) => around((events) => solve(events, lookUp)),
  cases: [
    enriched("adds each event's place, as JSON text", [VISITOR, true], [OTHER_VISITOR, true], [VISITOR, true]),
    enriched("a look-up that fails once is made again", [FLAKY, true]),
    enriched("a look-up that keeps failing gives {}", [UNKNOWN, false], [VISITOR, true]),
    enriched("an event with no address is not looked up", [null, false]),
  ],
};

const visit = (from: number, to: number, num_events: number, ip = VISITOR, host = WWW) => ({
  ip,
  host,
  session_start: at(from),
  session_end: at(to),
  num_events,
});

export const webSessions: Exercise = {
  inputs: ["events"],
  cases: [
    {
      name: "a session ends five minutes after its last event",
      input: [hit(0), hit(4), hit(8)],
      expected: [visit(0, 13, 3)],
    },
    {
      name: "a longer pause starts a new session",
      input: [hit(0), hit(6)],
      expected: [visit(0, 5, 1), visit(6, 11, 1)],
    },
    { name: "a pause of exactly five minutes does not", input: [hit(0), hit(5)], expected: [visit(0, 10, 2)] },
    {
      name: "an event that comes out of order joins two sessions",
      input: [hit(0), hit(8), hit(4)],
      expected: [visit(0, 13, 3)],
    },
    {
      name: "each address and host has its own sessions",
      input: [hit(0), hit(1, { ip: OTHER_VISITOR }), hit(2, { host: BLOG })],
      expected: [visit(0, 5, 1), visit(1, 6, 1, OTHER_VISITOR), visit(2, 7, 1, VISITOR, BLOG)],
    },
    {
      name: "a session comes when the watermark ends it",
      input: [hit(0), { watermark: at(5) }],
      expected: [visit(0, 5, 1)],
      prompt: true,
    },
  ],
};
