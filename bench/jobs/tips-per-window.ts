import { defineJob, type JobDefinition, type SessionAssigner, sum, type WindowAssigner } from "millrace";
import type { Fare } from "#labs/taxi/records";
import { uniformFares } from "../generators/uniform-fares.js";
import { fold, hashOf } from "../probe/hash.js";
import { probed } from "../probe/probe.js";
import { checksum } from "../probe/sinks.js";
import { options } from "./options.js";

/** Sums the tips of each of `keys` drivers in each window. */
export function tipsPerWindow(
  name: string,
  keys: number,
  windows: WindowAssigner | SessionAssigner<Fare>,
): JobDefinition {
  return defineJob(name, { options }, (job, { count, probe }) => {
    job
      .from(probed(uniformFares(count, keys), probe), { time: (fare) => fare.startTime })
      .keyBy((fare) => fare.driverId)
      .window(windows)
      .aggregate(sum((fare) => fare.tip))
      .to(checksum(probe, ({ key, end, value }) => fold(hashOf(key, end), value)));
  });
}
