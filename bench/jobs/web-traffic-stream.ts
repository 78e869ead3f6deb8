// sql/web-traffic.sql in the stream API: all three of its queries.
import { count, defineJob, tumbling } from "millrace";
import { files } from "millrace/connectors";
import { checksum, foldField, progress } from "../probe/sinks.js";
import { options } from "./options.js";

const events = { type: "string", required: true, help: "the folder of JSON Lines files" } as const;
const columns = { event_time: "time", host: "string", referrer: { type: "string", optional: true } } as const;

export default defineJob("web-traffic-stream", { options: { ...options, events } }, (job, { events, probe }) => {
  const hits = job.from(files(events, { columns }), { time: (hit) => hit.event_time });
  hits.map((hit) => ({ progress: hit.host })).to(progress(probe));
  hits
    .keyBy((hit) => hit.host)
    .window(tumbling("5m"))
    .aggregate(count())
    .to(checksum(probe, ({ start, key, value }) => [start, key, value].reduce(foldField, 0)));
  hits
    .keyBy((hit) => [hit.host, hit.referrer] as const)
    .window(tumbling("5m"))
    .aggregate(count())
    .to(checksum(probe, ({ start, key, value }) => [start, ...key, value].reduce(foldField, 0)));
});
