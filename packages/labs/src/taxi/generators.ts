import type { Source } from "millrace/connectors";
import { generator, type Ids, numbered } from "../generator.js";
import type { Fare, Ride } from "./records.js";
import { eventsOf, fareOf, LONGEST_RIDE_MINUTES, MS_BETWEEN_RIDES } from "./trip.js";

/** The fares of rides 1 to `count`, which may be Infinity, in time order. A position is the next ride's id. */
export function generatedFares(count: number): Source<Fare, Ids, number> {
  return numbered("taxi-fares", count, 0, fareOf);
}

// Ride n starts at tick n. An event is delivered up to three ticks, which is a minute, after it happens.
const MAX_DELAY_TICKS = 3;
const HORIZON_TICKS = (LONGEST_RIDE_MINUTES * 60_000) / MS_BETWEEN_RIDES + MAX_DELAY_TICKS + 1;

/** Two bits of a multiplicative hash: disorder that looks random and is the same in every run. */
function delayTicks({ rideId, isStart }: Ride): number {
  return Math.imul(rideId, isStart ? 0x9e3779b1 : 0x85ebca6b) >>> 30;
}

interface Due {
  readonly event: Ride;
  readonly next: Due | undefined;
}

/** The START and END events of rides 1 to `count`, up to a minute out of order. A position is the next tick. */
export function generatedRides(count: number): Source<Ride, Ids, number> {
  return generator("taxi-rides", count, MAX_DELAY_TICKS * MS_BETWEEN_RIDES, ({ first, step }, position = 1) => {
    // The events to deliver at each tick, as a linked list.
    const due = new Array<Due | undefined>(HORIZON_TICKS).fill(undefined);
    const lastTick = count + HORIZON_TICKS;

    const schedule = (event: Ride, startTime: number): void => {
      const later = (((event.eventTime - startTime) / MS_BETWEEN_RIDES) | 0) + delayTicks(event);
      const slot = (event.rideId + later) % HORIZON_TICKS;
      if (event.rideId + later >= position) due[slot] = { event, next: due[slot] };
    };

    // The rides still under way at `position` are found again by going over the ticks before it.
    let tick = Math.max(1, position - HORIZON_TICKS);
    return {
      read(limit) {
        const values: Ride[] = [];
        for (; tick <= lastTick && values.length < limit; tick++) {
          if (tick <= count && (tick - first) % step === 0) {
            const [start, end] = eventsOf(tick);
            schedule(start, start.eventTime);
            schedule(end, start.eventTime);
          }
          if (tick < position) continue;
          const slot = tick % HORIZON_TICKS;
          for (let entry = due[slot]; entry; entry = entry.next) values.push(entry.event);
          due[slot] = undefined;
        }
        return { values, position: tick, done: tick > lastTick };
      },
    };
  });
}
