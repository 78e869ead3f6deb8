// Adds to each web event the place that its address is in. docs/labs/web-enrich.md discusses it.
import { defineJob, type Stream } from "millrace";
import type { WebEvent } from "./web/events.js";
import { geoService, type LookUp, type Place } from "./web/geo.js";
import { readEvents } from "./web/input.js";
import { webOptions } from "./web/options.js";
import { writeTable } from "./web/output.js";

export interface ProcessedEvent extends Omit<WebEvent, "event_time"> {
  event_timestamp: number;
  /** JSON text. */
  geodata: string;
}

function processed({ ip, event_time, referrer, host, url }: WebEvent, place?: Place): ProcessedEvent {
  return { ip, event_timestamp: event_time, referrer, host, url, geodata: JSON.stringify(place ?? {}) };
}

export function solve(events: Stream<WebEvent>, lookUp: LookUp): Stream<ProcessedEvent> {
  return events.asyncMap(
    async (event, context) => processed(event, event.ip ? await lookUp(event.ip, context) : undefined),
    // A table has no order, so no row need wait behind a slow look-up.
    { ordered: false, concurrency: 32, timeout: "5s", retries: 2, fallback: (event) => processed(event) },
  );
}

export default defineJob(
  "web-enrich",
  {
    description: "Add each visitor's place to web events",
    parallelism: 3,
    options: {
      geoUrl: { type: "string", help: "the service to ask, as GET <url>?ip=… (default: a sample one on loopback)" },
      ...webOptions,
    },
  },
  (job, options) => {
    // A stream, or a small file, is read by one subtask. Dealing its events out lets all share the look-ups.
    const events = readEvents(job, options, { needs: ["ip"], keeps: ["referrer", "host", "url"] }).rebalance();
    const rows = solve(events, geoService(options.geoUrl)).map((row, { counter }) => {
      if (row.geodata === "{}") counter("events with no place").value++;
      return row;
    });
    writeTable(options, rows, "processed_events", {
      ip: "VARCHAR",
      event_timestamp: "TIMESTAMP(3)",
      referrer: "VARCHAR",
      host: "VARCHAR",
      url: "VARCHAR",
      geodata: "VARCHAR",
    });
  },
);
