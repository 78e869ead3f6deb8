// Every eight-field record crosses the shuffle, and updates its key's sum.
import { defineJob, type Stream, sum } from "millrace";
import type { Fare } from "#labs/taxi/records";
import { SHUFFLE_KEYS, uniformFares } from "../generators/uniform-fares.js";
import { probed } from "../probe/probe.js";
import { lastTotals } from "../probe/sinks.js";
import { options } from "./options.js";

export function runningTips(fares: Stream<Fare>): Stream<{ readonly key: number; readonly value: number }> {
  return fares.keyBy((fare) => fare.driverId).aggregate(sum((fare) => fare.tip));
}

export default defineJob("shuffle", { preAggregate: false, options }, (job, { count, probe }) => {
  runningTips(job.from(probed(uniformFares(count, SHUFFLE_KEYS), probe))).to(lastTotals(probe, SHUFFLE_KEYS));
});
