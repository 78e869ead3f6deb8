import { defineJob } from "millrace";
import { solve } from "#labs/long-rides";
import { fold } from "../probe/hash.js";
import { checksum } from "../probe/sinks.js";
import { options } from "./options.js";
import { rides } from "./taxi-input.js";

export default defineJob("long-rides", { options }, (job, given) => {
  solve(rides(job, given)).to(checksum(given.probe, ({ rideId }) => fold(0, rideId)));
});
