// The made-up taxi data of the Apache Flink training: every field is a function of the ride's id.
import { JavaRandom } from "./java-random.js";
import type { Fare, Ride } from "./records.js";

export const MS_BETWEEN_RIDES = 20_000;
export const LONGEST_RIDE_MINUTES = 600;
const BEGINNING = Date.UTC(2020, 0, 1, 12);
const { fround } = Math;

/** The fields of a ride each draw from a fresh generator with the same seed, so the draws are made once and shared. */
class Draws {
  private readonly random = new JavaRandom();
  private readonly gaussians = [0.5, 0.5];
  private drawn = 0;

  seed(seed: number): void {
    this.random.seed(seed);
    this.drawn = 0;
  }

  whole(min: number, max: number, mean: number, deviation: number): number {
    for (let index = 0; ; index++) {
      const value = Math.floor(deviation * this.gaussian(index) + mean + 0.5) | 0;
      if (value >= min && value <= max) return value;
    }
  }

  /** In 32-bit arithmetic, as in Java. */
  real(from: number, to: number): number {
    const min = fround(from);
    const max = fround(to);
    const mean = fround(min + max) / 2;
    const deviation = fround(max - min) / 8;
    for (let index = 0; ; index++) {
      const value = fround(fround(deviation * this.gaussian(index)) + mean);
      if (value >= min && value <= max) return asPrinted(value);
    }
  }

  private gaussian(index: number): number {
    if (index === this.drawn) {
      this.random.nextGaussians(this.gaussians, index);
      this.drawn += 2;
    }
    return this.gaussians[index]!;
  }
}

/** A double this large has no fraction, so adding it rounds, and takes a tie to the even digit as Java does. */
const ROUNDER = 2 ** 52 + 2 ** 51;

/**
 * The shortest decimal that names a 32-bit coordinate: -73.76764 rather than -73.76763916015625.
 * Between 32 and 128 degrees that has five places, or else six.
 */
function asPrinted(coordinate: number): number {
  const fivePlaces = (coordinate * 1e5 + ROUNDER - ROUNDER) / 1e5;
  const sixPlaces = (coordinate * 1e6 + ROUNDER - ROUNDER) / 1e6;
  return fround(fivePlaces) === coordinate ? fivePlaces : sixPlaces;
}

const draws = new Draws();
const random = new JavaRandom();

const startTimeOf = (rideId: number): number => BEGINNING + MS_BETWEEN_RIDES * rideId;
const drawMinutes = (): number => draws.whole(0, LONGEST_RIDE_MINUTES, 20, 40);
const drawLongitude = (): number => draws.real(-74.15, -73.6);
const drawLatitude = (): number => draws.real(40.4, 41.1);

function driverOf(rideId: number): number {
  random.seed(rideId);
  return 2_013_000_000 + random.nextInt(200);
}

export function fareOf(rideId: number): Fare {
  draws.seed(rideId);
  const driverId = driverOf(rideId);
  const tip = draws.whole(0, 60, 10, 15);
  const tolls = rideId % 10 === 0 ? draws.whole(0, 5, 2.5, 0.625) : 0;
  return {
    rideId,
    taxiId: driverId,
    driverId,
    startTime: startTimeOf(rideId),
    paymentType: rideId % 2 === 0 ? "CARD" : "CASH",
    tip,
    tolls,
    totalFare: 3 + drawMinutes() + tip + tolls,
  };
}

/** A ride's START and its END. */
export function eventsOf(rideId: number): [Ride, Ride] {
  draws.seed(rideId + 42);
  const endLon = drawLongitude();
  const endLat = drawLatitude();
  draws.seed(rideId);
  const driverId = driverOf(rideId);
  const start: Ride = {
    rideId,
    isStart: true,
    eventTime: startTimeOf(rideId),
    startLon: drawLongitude(),
    startLat: drawLatitude(),
    endLon,
    endLat,
    passengerCnt: draws.whole(1, 4, 2.5, 0.375),
    taxiId: driverId,
    driverId,
  };
  return [start, endOf(start, drawMinutes())];
}

/** Spelt out, since V8 gives a spread copy another shape, which slows all code that sees both. */
function endOf(start: Ride, minutes: number): Ride {
  const { rideId, startLon, startLat, endLon, endLat, passengerCnt, taxiId, driverId } = start;
  const eventTime = start.eventTime + minutes * 60_000;
  return { rideId, isStart: false, eventTime, startLon, startLat, endLon, endLat, passengerCnt, taxiId, driverId };
}
