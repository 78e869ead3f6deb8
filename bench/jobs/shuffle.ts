// Every eight-field record crosses the shuffle, and updates its key's sum.
import { defineJob, sum } from "millrace";
import { SHUFFLE_KEYS, uniformFares } from "../generators/uniform-fares.js";
import { probed } from "../probe/probe.js";
import { lastTotals, slowSink } from "../probe/sinks.js";
import { options } from "./options.js";

const sinkRate = { type: "number", help: "end in a sink that takes only this many records a second" } as const;

export default defineJob("shuffle", { preAggregate: false, options: { ...options, sinkRate } }, (job, given) => {
  job
    .from(probed(uniformFares(given.count, SHUFFLE_KEYS), given.probe))
    .keyBy((fare) => fare.driverId)
    .aggregate(sum((fare) => fare.tip))
    .to(given.sinkRate ? slowSink(given.sinkRate) : lastTotals(given.probe, SHUFFLE_KEYS));
});
