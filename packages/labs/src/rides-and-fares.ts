// Each ride's START, joined with its fare. docs/labs/rides-and-fares.md discusses it.
import { defineJob, type Stream } from "millrace";
import { results } from "./output.js";
import { readFares, readRides } from "./taxi/input.js";
import { faresOption, ridesOption, taxiOptions } from "./taxi/options.js";
import type * as taxi from "./taxi/records.js";
import { fareText, rideText } from "./taxi/text.js";

type Ride = Pick<taxi.Ride, "rideId" | "isStart">;
type Fare = Pick<taxi.Fare, "rideId">;

export interface RideAndFare {
  ride: Ride;
  fare: Fare;
}

export function solve(rides: Stream<Ride>, fares: Stream<Fare>): Stream<RideAndFare> {
  return rides
    .filter((ride) => ride.isStart)
    .keyBy((ride) => ride.rideId)
    .connect(fares.keyBy((fare) => fare.rideId))
    .process<RideAndFare>((context) => {
      // Nothing says which of the two comes first, so each must be able to wait for the other.
      const waitingRide = context.valueState<Ride>("ride");
      const waitingFare = context.valueState<Fare>("fare");
      return {
        onLeft(ride) {
          const fare = waitingFare.get();
          if (fare === undefined) return waitingRide.set(ride);
          waitingFare.clear();
          context.emit({ ride, fare });
        },
        onRight(fare) {
          const ride = waitingRide.get();
          if (ride === undefined) return waitingFare.set(fare);
          waitingRide.clear();
          context.emit({ ride, fare });
        },
      };
    });
}

export default defineJob(
  "rides-and-fares",
  {
    description: "Join each ride with its fare",
    parallelism: 3,
    options: { ...ridesOption, ...faresOption, ...taxiOptions },
  },
  (job, options) => {
    const rides = readRides(job, options, { needs: ["rideId", "isStart"], keepOthers: true });
    const fares = readFares(job, options, { needs: ["rideId"], keepOthers: true });
    solve(rides, fares).to(results(options, ({ ride, fare }) => `<${rideText(ride)} / ${fareText(fare)}>`));
  },
);
