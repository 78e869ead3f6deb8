// Taxi data, and each lab's answer computed by plain loops.
import { eventsOf, fareOf } from "#labs/taxi/trip";

const HOUR_MS = 3_600_000;

export function taxiData(count, inputs = ["rides", "fares"]) {
  const ids = Array.from({ length: count }, (_, i) => i + 1);
  return {
    rides: inputs.includes("rides") ? ids.flatMap((id) => eventsOf(id)) : [],
    fares: ids.map((id) => fareOf(id)),
  };
}

/** What the expiring-state lab makes of generated data. */
export function withheld({ rides, fares }) {
  return { rides: rides.filter((ride) => !ride.isStart || ride.rideId % 1000 !== 0), fares };
}

const byId = (records) => new Map(records.map((record) => [record.rideId, record]));
const startsOf = (rides) => rides.filter((ride) => ride.isStart);

export function driverTotals(fares) {
  const cents = new Map();
  for (const { startTime, driverId, tip } of fares) {
    const key = `${startTime - (startTime % HOUR_MS) + HOUR_MS} ${driverId}`;
    cents.set(key, (cents.get(key) ?? 0) + Number(tip.toFixed(2).replace(".", "")));
  }
  return [...cents].map(([key, sum]) => {
    const [hourEnd, driverId] = key.split(" ").map(Number);
    return { hourEnd, driverId, tips: sum / 100 };
  });
}

export const LABS = {
  "ride-cleansing": {
    inputs: ["rides"],
    answer: ({ rides }) =>
      rides.filter(
        (ride) =>
          ![ride.startLon, ride.endLon].some((lon) => lon < -74.05 || lon > -73.7) &&
          ![ride.startLat, ride.endLat].some((lat) => lat < 40.5 || lat > 41),
      ),
  },
  "rides-and-fares": {
    inputs: ["rides", "fares"],
    answer({ rides, fares }) {
      const paid = byId(fares);
      return startsOf(rides).flatMap((ride) => (paid.has(ride.rideId) ? [{ ride, fare: paid.get(ride.rideId) }] : []));
    },
  },
  "hourly-tips": {
    inputs: ["fares"],
    answer({ fares }) {
      const worstFirst = driverTotals(fares).sort((a, b) => a.tips - b.tips || b.driverId - a.driverId);
      return [...new Map(worstFirst.map((total) => [total.hourEnd, total])).values()];
    },
  },
  "long-rides": {
    inputs: ["rides"],
    answer({ rides }) {
      const ends = byId(rides.filter((ride) => !ride.isStart));
      return startsOf(rides)
        .filter(({ rideId, eventTime }) => !ends.has(rideId) || ends.get(rideId).eventTime - eventTime > 2 * HOUR_MS)
        .map(({ rideId }) => ({ rideId }));
    },
  },
  "expiring-state": {
    inputs: ["rides", "fares"],
    answer({ rides, fares }) {
      const [started, paid] = [byId(startsOf(rides)), byId(fares)];
      const alone = (unmatched, these, others) =>
        [...these.keys()].filter((rideId) => !others.has(rideId)).map((rideId) => ({ unmatched, rideId }));
      return [...alone("ride", started, paid), ...alone("fare", paid, started)];
    },
  },
};

/** Records as sorted lines of JSON, to compare with a lab's output. */
export function jsonLines(records) {
  return records.map((record) => JSON.stringify(record)).sort();
}

/** A fixed order that has nothing to do with time. */
export function shuffled(records) {
  const scatter = (index) => Math.imul(index + 1, 0x9e3779b1) >>> 0;
  return records
    .map((_, index) => index)
    .sort((a, b) => scatter(a) - scatter(b))
    .map((index) => records[index]);
}
