import type { Source } from "millrace/connectors";
import { expect, test } from "vitest";
import { generatedFares, generatedRides } from "./generators.js";
import type { Ride } from "./records.js";
import { eventsOf, fareOf } from "./trip.js";

/** java.util.Random, straight from its specification. */
function javaRandom(seed: number) {
  let state = BigInt(seed) ^ 0x5deece66dn;
  let spare: number | undefined;
  const next = (bits: bigint): number => {
    state = BigInt.asUintN(48, state * 0x5deece66dn + 0xbn);
    return Number(state >> (48n - bits));
  };
  const signedUnit = (): number => (2 * (next(26n) * 2 ** 27 + next(27n))) / 2 ** 53 - 1;
  const gaussian = (): number => {
    const kept = spare;
    spare = undefined;
    if (kept !== undefined) return kept;
    const [v1, v2] = [signedUnit(), signedUnit()];
    const s = v1 * v1 + v2 * v2;
    if (s >= 1) return gaussian();
    spare = v2 * Math.sqrt((-2 * Math.log(s)) / s);
    return v1 * Math.sqrt((-2 * Math.log(s)) / s);
  };
  return { int: (bound: number) => next(31n) % bound, gaussian };
}

function drawWithin(seed: number, min: number, max: number, shape: (gaussian: number) => number): number {
  const { gaussian } = javaRandom(seed);
  let value: number;
  do value = shape(gaussian());
  while (value < min || value > max);
  return value;
}

const f = Math.fround;
const whole = (seed: number, min: number, max: number, mean: number, deviation: number): number =>
  drawWithin(seed, min, max, (gaussian) => Math.floor(deviation * gaussian + mean + 0.5));
const real = (seed: number, min: number, max: number): number =>
  drawWithin(seed, f(min), f(max), (g) => f(f(f(f(f(max) - f(min)) / 8) * g) + f(f(f(min) + f(max)) / 2)));

test("the reference generator gives Java's well-known first gaussian for seed 42", () => {
  expect(javaRandom(42).gaussian()).toBe(1.1419053154730547);
});

test("the first fares are the published ones", () => {
  expect(fareOf(1)).toMatchObject({ driverId: 2013000185, tip: 33, startTime: Date.parse("2020-01-01T12:00:20Z") });
  expect(fareOf(2)).toMatchObject({ driverId: 2013000108, tip: 14 });
});

test.each([1, 2 ** 24 - 200, 2 ** 32 - 200])("every field follows the recipe, from ride %i on", (first) => {
  for (let id = first; id < first + 400; id++) {
    const minutes = whole(id, 0, 600, 20, 40);
    const tip = whole(id, 0, 60, 10, 15);
    const tolls = id % 10 === 0 ? whole(id, 0, 5, 2.5, 0.625) : 0;
    const driverId = 2013000000 + javaRandom(id).int(200);
    const startTime = 1577880000000 + 20_000 * id;
    const paymentType = id % 2 ? "CASH" : "CARD";
    const totalFare = 3 + minutes + tip + tolls;
    expect(fareOf(id)).toEqual({
      rideId: id,
      taxiId: driverId,
      driverId,
      startTime,
      paymentType,
      tip,
      tolls,
      totalFare,
    });
    const [start, end] = eventsOf(id);
    expect([start.eventTime, end.eventTime]).toEqual([startTime, startTime + minutes * 60_000]);
    expect(end.passengerCnt).toBe(whole(id, 1, 4, 2.5, 0.375));
    expect([end.startLon, end.startLat, end.endLon, end.endLat].map(f)).toEqual(
      [id, id + 42].flatMap((seed) => [real(seed, -74.15, -73.6), real(seed, 40.4, 41.1)]),
    );
  }
});

test("a coordinate is the shortest decimal that names its 32 bits", () => {
  for (let id = 1; id <= 2000; id++) {
    const [{ startLon, startLat }] = eventsOf(id);
    for (const coordinate of [startLon, startLat]) {
      const places = [0, 1, 2, 3, 4, 5, 6].find((places) => f(Number(f(coordinate).toFixed(places))) === f(coordinate));
      expect(String(coordinate).split(".")[1]?.length ?? 0).toBe(places);
    }
  }
});

/** Each split's records, from a reader that is replaced after every `limit` of them. */
async function readSplits<T>(source: Source<T>, parallelism: number, limit: number): Promise<T[][]> {
  const context = { parallelism } as Parameters<Source<T>["splits"]>[0];
  const read = async (split: { id: string }, position?: unknown): Promise<T[]> => {
    const chunk = await (await source.open(split, position, context)).read(limit);
    return chunk.done ? chunk.values : [...chunk.values, ...(await read(split, chunk.position))];
  };
  return Promise.all((await source.splits(context)).map((split) => read(split)));
}

test("fares are dealt out in turn", async () => {
  const splits = await readSplits(generatedFares(7), 3, 2);
  expect(splits.map((fares) => fares.map((fare) => fare.rideId).join())).toEqual(["1,4,7", "2,5", "3,6"]);
});

test.each([1, 3])("rides resume anywhere, and are at most a minute out of order, in %i splits", async (parallelism) => {
  const splits = await readSplits<Ride>(generatedRides(3000), parallelism, 150);
  expect(splits).toEqual(await readSplits(generatedRides(3000), parallelism, 10_000));
  const places = new Map(splits.flat().map((ride, place) => [`${ride.rideId} ${ride.isStart}`, place]));
  expect([splits.flat().length, places.size]).toEqual([6000, 6000]);
  expect(splits.flat().some(({ rideId }) => places.get(`${rideId} false`)! < places.get(`${rideId} true`)!)).toBe(true);
  for (const rides of splits) {
    let latest = 0;
    const lagsMs = rides.map(({ eventTime }) => {
      latest = Math.max(latest, eventTime);
      return latest - eventTime;
    });
    expect(Math.max(...lagsMs)).toBeLessThanOrEqual(60_000);
  }
});
