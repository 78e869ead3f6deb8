import { defineJob } from "millrace";
import { solve } from "#labs/hourly-tips";
import { fold, hashOf } from "../probe/hash.js";
import { checksum } from "../probe/sinks.js";
import { options } from "./options.js";
import { fares } from "./taxi-input.js";

export default defineJob("hourly-tips", { options }, (job, given) => {
  solve(fares(job, given)).to(checksum(given.probe, (best) => fold(hashOf(best.driverId, best.hourEnd), best.tips)));
});
