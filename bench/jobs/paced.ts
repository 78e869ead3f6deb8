// A shuffle at a steady rate, for latency and recovery. The first third of the records only warms the engine up.
import { defineJob } from "millrace";
import { pacedFares } from "../generators/uniform-fares.js";
import { delays } from "../probe/sinks.js";
import { options } from "./options.js";

const rate = { type: "integer", default: 100_000, min: 1, help: "records a second" } as const;

export default defineJob("paced", { options: { ...options, rate } }, (job, { count, probe, rate }) => {
  job
    .from(pacedFares(count, rate))
    .keyBy((fare) => fare.driverId)
    .reduce((total, fare) => {
      fare.tip += total.tip;
      return fare;
    })
    .to(delays(probe, count / 3));
});
