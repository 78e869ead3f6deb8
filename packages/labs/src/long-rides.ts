// One alert for each ride of more than two hours. docs/labs/long-rides.md discusses it.
import { defineJob, type Stream } from "millrace";
import { results } from "./output.js";
import { readRides } from "./taxi/input.js";
import { ridesOption, taxiOptions } from "./taxi/options.js";
import type * as taxi from "./taxi/records.js";

type Ride = Pick<taxi.Ride, "rideId" | "isStart" | "eventTime">;

export interface Alert {
  rideId: number;
}

const LIMIT_MS = 2 * 60 * 60 * 1000;

export function solve(rides: Stream<Ride>): Stream<Alert> {
  return rides
    .keyBy((ride) => ride.rideId)
    .process<Alert>((context) => {
      // Whichever event comes first waits here for the other, and a timer sees that it does not wait for ever.
      const waiting = context.valueState<Omit<Ride, "rideId">>("first event");
      return {
        onRecord({ rideId, isStart, eventTime }) {
          const first = waiting.get();
          if (first === undefined) {
            waiting.set({ isStart, eventTime });
            context.timers.set(eventTime + LIMIT_MS);
          } else if (first.isStart !== isStart) {
            waiting.clear();
            context.timers.delete(first.eventTime + LIMIT_MS);
            const durationMs = isStart ? first.eventTime - eventTime : eventTime - first.eventTime;
            if (durationMs > LIMIT_MS) context.emit({ rideId });
          }
        },
        onTimer() {
          // An END that is still alone came after its alert, or has lost its START.
          if (waiting.get()?.isStart) context.emit({ rideId: context.key });
          waiting.clear();
        },
      };
    });
}

export default defineJob(
  "long-rides",
  {
    description: "Raise an alert for each ride of more than two hours",
    parallelism: 3,
    options: { ...ridesOption, ...taxiOptions },
  },
  (job, options) => {
    const rides = readRides(job, options, { needs: ["rideId", "isStart", "eventTime"] });
    solve(rides).to(results(options, ({ rideId }) => String(rideId)));
  },
);
