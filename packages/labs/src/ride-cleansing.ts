// The events of rides that start and end in New York. docs/labs/ride-cleansing.md discusses it.
import { defineJob, type Stream } from "millrace";
import { results } from "./output.js";
import { readRides } from "./taxi/input.js";
import { ridesOption, taxiOptions } from "./taxi/options.js";
import type { Ride } from "./taxi/records.js";
import { rideText } from "./taxi/text.js";

type Route = Pick<Ride, "startLon" | "startLat" | "endLon" | "endLat">;

function inNewYork(lon: number, lat: number): boolean {
  return lon >= -74.05 && lon <= -73.7 && lat >= 40.5 && lat <= 41.0;
}

export function solve(rides: Stream<Route>): Stream<Route> {
  return rides.filter((ride) => inNewYork(ride.startLon, ride.startLat) && inNewYork(ride.endLon, ride.endLat));
}

export default defineJob(
  "ride-cleansing",
  {
    description: "Keep the rides that start and end in New York",
    parallelism: 3,
    options: { ...ridesOption, ...taxiOptions },
  },
  (job, options) => {
    const rides = readRides(job, options, { needs: ["startLon", "startLat", "endLon", "endLat"], keepOthers: true });
    solve(rides).to(results<Route>(options, rideText));
  },
);
