// Each visitor's sessions on each host. docs/labs/web-sessions.md discusses it.
import { count, defineJob, type Stream, session } from "millrace";
import type { WebEvent } from "./web/events.js";
import { readEvents } from "./web/input.js";
import { webOptions } from "./web/options.js";
import { writeTable } from "./web/output.js";

type Visit = Pick<WebEvent, "ip" | "host">;

export interface WebSession extends Visit {
  session_start: number;
  /** The time of the last event, plus the gap. */
  session_end: number;
  num_events: number;
}

export function solve(events: Stream<Visit>): Stream<WebSession> {
  return events
    .keyBy((event) => [event.ip, event.host] as const)
    .window(session("5m"))
    .aggregate(count(), (num_events, { key: [ip, host], start, end }) => [
      { ip, host, session_start: start, session_end: end, num_events },
    ]);
}

export default defineJob(
  "web-sessions",
  { description: "Group each visitor's events into sessions", parallelism: 3, options: webOptions },
  (job, options) => {
    writeTable(options, solve(readEvents(job, options, { needs: ["ip", "host"] })), "web_sessions", {
      ip: "VARCHAR",
      host: "VARCHAR",
      session_start: "TIMESTAMP(3)",
      session_end: "TIMESTAMP(3)",
      num_events: "BIGINT",
    });
  },
);
