// The join of rides and fares when one side may never come. docs/labs/expiring-state.md discusses it.
import { defineJob, type Stream, sideOutput, type ValueState } from "millrace";
import { results } from "./output.js";
import { readFares, readRides } from "./taxi/input.js";
import { faresOption, ridesOption, taxiOptions } from "./taxi/options.js";
import type * as taxi from "./taxi/records.js";

type Ride = Pick<taxi.Ride, "rideId" | "isStart" | "eventTime">;
type Fare = Pick<taxi.Fare, "rideId" | "startTime">;

export interface Unmatched {
  unmatched: "ride" | "fare";
  rideId: number;
}

const UNMATCHED = sideOutput<Unmatched>("unmatched");

export function solve(rides: Stream<Ride>, fares: Stream<Fare>): Stream<Unmatched> {
  const joined = rides
    .filter((ride) => ride.isStart)
    .keyBy((ride) => ride.rideId)
    .connect(fares.keyBy((fare) => fare.rideId))
    .process<{ ride: Ride; fare: Fare }>((context) => {
      const waitingRide = context.valueState<Ride>("ride");
      const waitingFare = context.valueState<Fare>("fare");

      /** Once the watermark reaches the event's own time, a partner with that time can no longer come. */
      function wait<Event>(state: ValueState<Event>, event: Event): void {
        state.set(event);
        context.timers.set(context.time);
      }

      return {
        onLeft(ride) {
          const fare = waitingFare.get();
          if (fare === undefined) return wait(waitingRide, ride);
          waitingFare.clear();
          context.timers.delete(fare.startTime);
          context.emit({ ride, fare });
        },
        onRight(fare) {
          const ride = waitingRide.get();
          if (ride === undefined) return wait(waitingFare, fare);
          waitingRide.clear();
          context.timers.delete(ride.eventTime);
          context.emit({ ride, fare });
        },
        onTimer() {
          if (waitingRide.get()) context.emitTo(UNMATCHED, { unmatched: "ride", rideId: context.key });
          if (waitingFare.get()) context.emitTo(UNMATCHED, { unmatched: "fare", rideId: context.key });
          waitingRide.clear();
          waitingFare.clear();
        },
      };
    });
  return joined.sideOutput(UNMATCHED);
}

export default defineJob(
  "expiring-state",
  {
    description: "Report the rides and fares that find no partner",
    parallelism: 3,
    options: { ...ridesOption, ...faresOption, ...taxiOptions },
  },
  (job, options) => {
    let rides = readRides(job, options, { needs: ["rideId", "isStart", "eventTime"] });
    const fares = readFares(job, options, { needs: ["rideId", "startTime"] });
    // Generated data is complete, so some of it is withheld.
    if (options.rides === undefined) rides = rides.filter((ride) => !(ride.isStart && ride.rideId % 1000 === 0));
    solve(rides, fares).to(results(options, ({ unmatched, rideId }) => `unmatched ${unmatched} ${rideId}`));
  },
);
