import { defineJob } from "millrace";
import { type RideAndFare, solve } from "#labs/rides-and-fares";
import type { Fare, Ride } from "#labs/taxi/records";
import { fold, hashOf } from "../probe/hash.js";
import { checksum } from "../probe/sinks.js";
import { options } from "./options.js";
import { fares, rides } from "./taxi-input.js";

// The lab's types name only the fields that it needs, but it passes whole records on.
function hash({ ride, fare }: RideAndFare): number {
  return fold(hashOf(ride.rideId, (ride as Ride).passengerCnt), (fare as Fare).totalFare);
}

export default defineJob("rides-and-fares", { options }, (job, given) => {
  solve(rides(job, given), fares(job, given)).to(checksum(given.probe, hash));
});
