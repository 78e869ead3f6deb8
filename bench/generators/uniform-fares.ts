// Fares that cost next to nothing to make, so that a workload measures the engine. UniformFares.java is the twin.
import { setTimeout as sleep } from "node:timers/promises";
import type { Source } from "millrace";
import { generator, numbered } from "#labs/generator";
import type { Fare } from "#labs/taxi/records";
import { fold, foldText, hashOf } from "../probe/hash.js";
import { BEGINNING } from "./beginning.js";

export const FIRST_DRIVER = 2_013_000_000;
export const SHUFFLE_KEYS = 1000;
export const WINDOW_KEYS = 200;

export function uniformFare(rideId: number, keys: number, startTime = BEGINNING + rideId): Fare {
  const bits = hashOf(rideId, 0);
  const driverId = FIRST_DRIVER + ((bits >>> 8) % keys);
  const tip = bits & 31;
  const tolls = (bits >>> 5) & 3;
  return {
    rideId,
    taxiId: driverId,
    driverId,
    startTime,
    paymentType: rideId % 2 === 0 ? "CARD" : "CASH",
    tip,
    tolls,
    totalFare: 3 + ((bits >>> 7) & 63) + tip + tolls,
  };
}

/** Takes in every field. */
export function hashOfFare(fare: Fare): number {
  const whose = fold(fold(hashOf(fare.rideId, fare.taxiId), fare.driverId), fare.startTime);
  return fold(fold(fold(foldText(whose, fare.paymentType), fare.tip), fare.tolls), fare.totalFare);
}

/** One fare for each millisecond of event time, spread evenly over `keys` drivers. */
export function uniformFares(count: number, keys: number): Source<Fare> {
  return numbered("uniform-fares", count, 0, (id) => uniformFare(id, keys));
}

/** A clock that all processes of a machine share. */
export function monotonicUs(): number {
  return Number(process.hrtime.bigint() / 1000n);
}

/**
 * Fares as they fall due at `rate` a second. A fare's time is when it was due by `monotonicUs`, not when it was read,
 * so an engine that stalls is charged for every record that had to wait.
 */
export function pacedFares(count: number, rate: number): Source<Fare> {
  const offsetUs = (id: number): number => Math.floor((id * 1e6) / rate);
  return generator("paced-fares", count, 0, ({ first, step }, position) => {
    let id = position ?? first;
    let originUs: number | undefined;
    return {
      async read(limit) {
        originUs ??= monotonicUs() - offsetUs(id);
        // Going on for the few records that fell due meanwhile would keep a core busy with nothing.
        if (originUs + offsetUs(id) > monotonicUs() - 1000) await sleep(1);
        const elapsedUs = monotonicUs() - originUs;
        const values: Fare[] = [];
        for (; id <= count && values.length < limit && offsetUs(id) <= elapsedUs; id += step) {
          values.push(uniformFare(id, SHUFFLE_KEYS, originUs + offsetUs(id)));
        }
        return { values, position: id, done: id > count };
      },
    };
  });
}
