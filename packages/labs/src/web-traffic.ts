// Hits in five-minute windows, by host and by referrer. docs/labs/web-traffic.md discusses it.
import { defineJob } from "millrace";
import { type Table, Tumble, tables } from "millrace/sql";
import type { WebEvent } from "./web/events.js";
import { readEvents } from "./web/input.js";
import { webOptions } from "./web/options.js";
import { databaseOf, labelled, writeLines } from "./web/output.js";

type Hit = Pick<WebEvent, "host" | "referrer"> & { event_time: number | null };

export interface HostHits {
  event_hour: number;
  host: string | null;
  num_hits: number;
}

export interface ReferrerHits extends HostHits {
  referrer: string | null;
}

export function solve(events: Table<Hit>): { byHost: Table<HostHits>; byReferrer: Table<ReferrerHits> } {
  const windows = events.window(Tumble.over("5m").on("event_time").as("w"));
  return {
    byHost: windows
      .groupBy("w", "host")
      .select(({ w, host }) => ({ event_hour: w.start, host, num_hits: host.count() })),
    byReferrer: windows
      .groupBy("w", "host", "referrer")
      .select(({ w, host, referrer }) => ({ event_hour: w.start, host, referrer, num_hits: host.count() })),
  };
}

/** The URL enters as a variable, so that nothing in it is read as SQL. */
const postgresTable = (name: string, columns: string): string => `
  CREATE TABLE ${name} (${columns})
  WITH ('connector' = 'jdbc', 'url' = '\${POSTGRES_URL}', 'table-name' = '${name}', 'sink.create-table' = 'true')`;

const BY_HOST = "processed_events_aggregated";
const BY_REFERRER = "processed_events_aggregated_source";

export default defineJob(
  "web-traffic",
  { description: "Count hits by host and by referrer every five minutes", parallelism: 3, options: webOptions },
  (job, options) => {
    const database = databaseOf(options);
    const t = tables(job, { env: { POSTGRES_URL: database } });
    const events = t.fromStream(readEvents(job, options, { needs: ["host", "referrer"] }), {
      columns: { event_time: "TIMESTAMP(3)", host: "VARCHAR", referrer: "VARCHAR" },
      time: "event_time",
    });
    const { byHost, byReferrer } = solve(events);

    if (database === undefined) {
      const rows = labelled(BY_HOST, byHost.toStream()).union(labelled(BY_REFERRER, byReferrer.toStream()));
      writeLines(options, rows, {
        event_hour: "TIMESTAMP(3)",
        host: "VARCHAR",
        referrer: "VARCHAR",
        num_hits: "BIGINT",
      });
    } else {
      t.executeSql(postgresTable(BY_HOST, "event_hour TIMESTAMP(3), host VARCHAR, num_hits BIGINT"));
      t.executeSql(
        postgresTable(BY_REFERRER, "event_hour TIMESTAMP(3), host VARCHAR, referrer VARCHAR, num_hits BIGINT"),
      );
      byHost.insertInto(BY_HOST);
      byReferrer.insertInto(BY_REFERRER);
    }
  },
);
