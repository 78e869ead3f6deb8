// What `millrace lab check` asks of a solution. Each case is there to catch one common mistake.
import type { JobDefinition } from "millrace";
import type { Fare, Ride } from "../taxi/records.js";
import { eventsOf, fareOf } from "../taxi/trip.js";
import type { WebEvent } from "../web/events.js";
import { webEnrich, webSessions, webTraffic } from "./web-cases.js";

/** Something that reaches a solution. A watermark goes to all its inputs. */
export type Arrival =
  { readonly rides: Ride } | { readonly fares: Fare } | { readonly events: WebEvent } | { readonly watermark: number };

export interface Case {
  readonly name: string;
  readonly input: readonly Arrival[];
  /** In any order. */
  readonly expected: readonly unknown[];
  /** True if the results are due when the last of `input` has arrived, and not only when the input ends. */
  readonly prompt?: boolean;
  /** True if a right solution still holds state at the end. */
  readonly keepsState?: boolean;
}

export interface Exercise {
  /** The streams that a solution takes, in order. */
  readonly inputs: readonly ("rides" | "fares" | "events")[];
  /** For a solution that takes or gives more than streams: the job that calls it. */
  readonly jobAround?: (solve: never) => JobDefinition;
  readonly cases: readonly Case[];
}

/** So many minutes after noon on 1 January 2020. */
const at = (minutes: number): number => Date.UTC(2020, 0, 1, 12) + minutes * 60_000;

const event = (rideId: number, isStart: boolean, eventTime: number): { rides: Ride } => ({
  rides: { ...eventsOf(rideId)[0], isStart, eventTime },
});
const start = (rideId: number, minutes = 0) => event(rideId, true, at(minutes));
const end = (rideId: number, minutes: number) => event(rideId, false, at(minutes));
const fare = (rideId: number, minutes = 0) => ({ fares: { ...fareOf(rideId), startTime: at(minutes) } });
const watermark = (minutes: number) => ({ watermark: at(minutes) });

type Place = readonly [lon: number, lat: number];
const MIDTOWN: Place = [-73.99, 40.75];
const OUTSIDE: readonly Place[] = [
  [-74.06, 40.75],
  [-73.69, 40.75],
  [-73.99, 40.49],
  [-73.99, 41.01],
];

function trip(rideId: number, [startLon, startLat]: Place, [endLon, endLat]: Place, isStart = true): { rides: Ride } {
  return { rides: { ...event(rideId, isStart, at(0)).rides, startLon, startLat, endLon, endLat } };
}

const kept = (name: string, ...input: { rides: Ride }[]): Case => ({
  name,
  input,
  expected: input.map(({ rides }) => rides),
});

const rideCleansing: Case[] = [
  kept("keeps the START and the END of a ride", trip(1, MIDTOWN, MIDTOWN), trip(1, MIDTOWN, MIDTOWN, false)),
  { name: "drops rides that start outside", input: OUTSIDE.map((far, i) => trip(i + 1, far, MIDTOWN)), expected: [] },
  { name: "drops rides that end outside", input: OUTSIDE.map((far, i) => trip(i + 1, MIDTOWN, far)), expected: [] },
  kept("counts the borders as inside", trip(1, [-74.05, 40.5], [-73.7, 41]), trip(2, [-73.7, 41], [-74.05, 40.5])),
];

const pair = (rideId: number) => ({ ride: start(rideId).rides, fare: fare(rideId).fares });

const ridesAndFares: Case[] = [
  { name: "the ride comes first", input: [start(1), fare(1)], expected: [pair(1)], prompt: true },
  { name: "the fare comes first", input: [fare(1), start(1)], expected: [pair(1)], prompt: true },
  {
    name: "several rides are under way",
    input: [start(1), start(2), fare(3), fare(2), fare(1), start(3)],
    expected: [pair(1), pair(2), pair(3)],
  },
  { name: "an END is not joined", input: [end(1, 5), fare(1), start(1)], expected: [pair(1)] },
  { name: "different rides are not joined", input: [start(1), fare(2)], expected: [], keepsState: true },
];

const tip = (driverId: number, minutes: number, tip: number) => ({
  fares: { ...fare(1, minutes).fares, driverId, tip },
});
const best = (hour: number, driverId: number, tips: number) => ({ hourEnd: at(60 * hour), driverId, tips });

const hourlyTips: Case[] = [
  { name: "sums a driver's tips", input: [tip(1, 0, 3), tip(2, 10, 5), tip(1, 20, 4)], expected: [best(1, 1, 7)] },
  {
    name: "the full hour belongs to the next window",
    input: [tip(1, 60, 2), tip(1, 59, 1), tip(2, 61, 1)],
    expected: [best(1, 1, 1), best(2, 1, 2)],
  },
  {
    name: "gives one result for an hour, when the watermark ends it",
    input: [...[1, 2, 3, 4, 5, 6].map((driverId) => tip(driverId, 5, driverId)), watermark(60)],
    expected: [best(1, 6, 6)],
    prompt: true,
  },
  {
    name: "equal sums go to the lowest driverId",
    input: [tip(9, 1, 5), tip(4, 2, 5), tip(7, 3, 5), tip(5, 61, 5), tip(2, 62, 5), tip(8, 63, 5)],
    expected: [best(1, 4, 5), best(2, 2, 5)],
  },
  { name: "sums are exact to the cent", input: [tip(1, 0, 0.1), tip(1, 1, 0.2)], expected: [best(1, 1, 0.3)] },
  {
    name: "the first six hours give the training's published result",
    input: Array.from({ length: 1079 }, (_, i) => ({ fares: fareOf(i + 1) })),
    expected: [
      best(1, 2013000089, 76),
      best(2, 2013000197, 71),
      best(3, 2013000118, 83),
      best(4, 2013000119, 81),
      best(5, 2013000195, 73),
      best(6, 2013000072, 123),
    ],
  },
];

const ALERT = [{ rideId: 1 }];

const longRides: Case[] = [
  { name: "a short ride", input: [start(1), end(1, 30)], expected: [] },
  { name: "a short ride whose END comes first", input: [end(1, 30), start(1)], expected: [] },
  { name: "exactly two hours is not long", input: [start(1), { watermark: at(120) - 1 }, end(1, 120)], expected: [] },
  { name: "a long ride", input: [start(1), event(1, false, at(120) + 1)], expected: ALERT, prompt: true },
  { name: "a long ride whose END comes first", input: [end(1, 180), start(1)], expected: ALERT, prompt: true },
  { name: "the END never comes", input: [start(1), watermark(121)], expected: ALERT, prompt: true },
  { name: "the END comes after the alert", input: [start(1), watermark(121), end(1, 180)], expected: ALERT },
  { name: "the START never comes", input: [end(1, 180)], expected: [] },
];

const expiringState: Case[] = [
  { name: "partners, in either order", input: [start(1), fare(2), fare(1), start(2), watermark(1)], expected: [] },
  {
    name: "a ride with no fare",
    input: [start(1), watermark(0)],
    expected: [{ unmatched: "ride", rideId: 1 }],
    prompt: true,
  },
  {
    name: "a fare with no START",
    input: [fare(1), end(1, 5), watermark(0)],
    expected: [{ unmatched: "fare", rideId: 1 }],
    prompt: true,
  },
  { name: "a partner that is just in time", input: [start(1), { watermark: at(0) - 1 }, fare(1)], expected: [] },
  {
    name: "a partner that is too late",
    input: [start(1), watermark(1), fare(1)],
    expected: ["ride", "fare"].map((unmatched) => ({ unmatched, rideId: 1 })),
  },
];

/** By the name of the lab. */
export const exercises: ReadonlyMap<string, Exercise> = new Map<string, Exercise>([
  ["ride-cleansing", { inputs: ["rides"], cases: rideCleansing }],
  ["rides-and-fares", { inputs: ["rides", "fares"], cases: ridesAndFares }],
  ["hourly-tips", { inputs: ["fares"], cases: hourlyTips }],
  ["long-rides", { inputs: ["rides"], cases: longRides }],
  ["expiring-state", { inputs: ["rides", "fares"], cases: expiringState }],
  ["web-traffic", webTraffic],
  ["web-enrich", webEnrich],
  ["web-sessions", webSessions],
]);
