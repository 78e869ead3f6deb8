// The labs on their built-in data. LabJobs.java solves them in Flink, and is given the same records.
import { generatedFares, generatedRides } from "#labs/taxi/generators";
import { DEFAULT_COUNT, eventOf, OUT_OF_ORDER_MS } from "#labs/web/events";
import { readAll } from "../sql/rows.fixture.js";

/** Past ride 2,000, so that expiring-state withholds two STARTs. */
const count = 2100;
const tips = ({ hourEnd, driverId, tips }) => `${hourEnd} ${driverId} ${Math.round(tips * 100)}`;

export const webEvents = Array.from({ length: DEFAULT_COUNT }, (_, i) => eventOf(i + 1));

const rides = { records: await readAll(generatedRides(count)), time: "eventTime", outOfOrder: 60_000 };
const fares = { records: await readAll(generatedFares(count)), time: "startTime", outOfOrder: 0 };
const withheld = { ...rides, records: rides.records.filter((ride) => !ride.isStart || ride.rideId % 1000 !== 0) };
const events = { records: webEvents, time: "event_time", outOfOrder: OUT_OF_ORDER_MS };

/** By the name of Flink's job: its inputs, the runs of Millrace that must agree with it, and a result as a row. */
export const LABS = {
  "ride-cleansing": { inputs: [rides], runs: [{ count }], row: ({ rideId, isStart }) => `${rideId} ${isStart}` },
  "rides-and-fares": {
    inputs: [rides, fares],
    runs: [{ count }],
    row: ({ ride, fare }) => `${ride.rideId} ${fare.rideId} ${fare.totalFare}`,
  },
  "expiring-state": { inputs: [withheld, fares], runs: [{ count }], row: (row) => `${row.unmatched} ${row.rideId}` },
  "hourly-tips": { inputs: [fares], runs: [{ count }], row: tips },
  "driver-tips": {
    lab: "hourly-tips",
    inputs: [fares],
    runs: ["aggregate", "reduce", "process"].map((method) => ({ count, method, show: "drivers" })),
    row: tips,
  },
  "long-rides": { inputs: [rides], runs: [{ count }], row: ({ rideId }) => `${rideId}` },
  "web-sessions": {
    inputs: [events],
    runs: [{}],
    row: (row) => `${row.ip} ${row.host} ${row.session_start} ${row.session_end} ${row.num_events}`,
  },
};

export const labQuestions = Object.entries(LABS).map(([name, { inputs }]) => ({ name, lab: name, inputs }));
