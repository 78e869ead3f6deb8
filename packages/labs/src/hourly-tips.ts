// For each hour, the driver with the most tips. docs/labs/hourly-tips.md discusses it.
import { defineJob, type KeyedWindow, maxBy, type Stream, sum, tumbling } from "millrace";
import { results } from "./output.js";
import { readFares } from "./taxi/input.js";
import { faresOption, taxiOptions } from "./taxi/options.js";
import type { Fare } from "./taxi/records.js";

type Tip = Pick<Fare, "driverId" | "tip" | "startTime">;

export interface HourlyTips {
  hourEnd: number;
  driverId: number;
  tips: number;
}

// Whole cents add up to the same sum in any order, which fractions of a dollar do not.
const centsOf = (fare: Tip): number => Math.round(fare.tip * 100);

function total(cents: number, window: KeyedWindow<number>): HourlyTips[] {
  return [{ hourEnd: window.end, driverId: window.key, tips: cents / 100 }];
}

/** Step one: each driver's tips in each hour. The methods agree, and differ in what they keep meanwhile. */
function tipsByDriver(fares: Stream<Tip>, method: "aggregate" | "reduce" | "process"): Stream<HourlyTips> {
  const hours = fares.keyBy((fare) => fare.driverId).window(tumbling("1h"));
  switch (method) {
    case "aggregate": // One number for each driver and hour.
      return hours.aggregate(sum(centsOf), total);
    case "reduce": // One fare.
      return hours.reduce(
        (reduced, fare) => ({ ...fare, tip: (centsOf(reduced) + centsOf(fare)) / 100 }),
        (reduced, window) => total(centsOf(reduced), window),
      );
    case "process": // Every fare.
      return hours.process((all, window) => {
        const cents = all.reduce((sum, fare) => sum + centsOf(fare), 0);
        return total(cents, window);
      });
  }
}

/** Equal sums go to the lowest id, whichever of them arrives first. */
const rank = (driver: HourlyTips): number[] => [driver.tips, -driver.driverId];

/** Step two. A window's result has the window's last millisecond as its time, so it falls in the same hour again. */
function bestOfEachHour(drivers: Stream<HourlyTips>): Stream<HourlyTips> {
  return drivers.windowAll(tumbling("1h")).aggregate(maxBy(rank), (best) => [best]);
}

export function solve(fares: Stream<Tip>): Stream<HourlyTips> {
  return bestOfEachHour(tipsByDriver(fares, "aggregate"));
}

const VIEWS = {
  max: bestOfEachHour,
  drivers: (drivers: Stream<HourlyTips>) => drivers,
  // The tempting wrong answer: with no window, nothing says when an hour is complete.
  "running-max": (drivers: Stream<HourlyTips>) => drivers.keyBy((driver) => driver.hourEnd).maxBy(rank),
};

function text({ hourEnd, driverId, tips }: HourlyTips): string {
  return `(${hourEnd},${driverId},${Number.isInteger(tips) ? tips.toFixed(1) : tips})`;
}

export default defineJob(
  "hourly-tips",
  {
    description: "Find the driver with the most tips in each hour",
    parallelism: 3,
    options: {
      method: { type: ["aggregate", "reduce", "process"], default: "aggregate", help: "how to sum a driver's tips" },
      show: { type: ["max", "drivers", "running-max"], default: "max", help: "which results to give" },
      ...faresOption,
      ...taxiOptions,
    },
  },
  (job, options) => {
    const fares = readFares(job, options, { needs: ["driverId", "tip", "startTime"] });
    VIEWS[options.show](tipsByDriver(fares, options.method)).to(results(options, text));
  },
);
