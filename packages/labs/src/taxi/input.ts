// A taxi lab's input: the user's files if the flags name any, and otherwise generated data.
import { type Job, type Source, type Stream, UsageError } from "millrace";
import { type Column, files } from "millrace/connectors";
import { spellingOf } from "../spelling.js";
import { generatedFares, generatedRides } from "./generators.js";
import { countOf, type TaxiOptions } from "./options.js";
import type { Fare, Ride } from "./records.js";

type ColumnType = Extract<Column, string>;

interface Input<T> {
  readonly name: "rides" | "fares";
  readonly columns: Readonly<Record<keyof T, ColumnType>>;
  readonly timeField: keyof T;
  timeOf(record: T): number;
  generate(count: number): Source<T>;
}

/** The fields that a file must have. With `keepOthers`, the rest are read too, and are null where it lacks them. */
interface Needs<Field> {
  readonly needs: readonly Field[];
  readonly keepOthers?: boolean;
}

const RIDES: Input<Ride> = {
  name: "rides",
  columns: {
    rideId: "integer",
    isStart: "boolean",
    eventTime: "time",
    startLon: "number",
    startLat: "number",
    endLon: "number",
    endLat: "number",
    passengerCnt: "integer",
    taxiId: "integer",
    driverId: "integer",
  },
  timeField: "eventTime",
  timeOf: (ride) => ride.eventTime,
  generate: generatedRides,
};

const FARES: Input<Fare> = {
  name: "fares",
  columns: {
    rideId: "integer",
    taxiId: "integer",
    driverId: "integer",
    startTime: "time",
    paymentType: "string",
    tip: "number",
    tolls: "number",
    totalFare: "number",
  },
  timeField: "startTime",
  timeOf: (fare) => fare.startTime,
  generate: generatedFares,
};

export function readRides<Field extends keyof Ride>(
  job: Job,
  options: TaxiOptions,
  fields: Needs<Field>,
): Stream<Pick<Ride, Field>> {
  return read(RIDES, job, options, fields);
}

export function readFares<Field extends keyof Fare>(
  job: Job,
  options: TaxiOptions,
  fields: Needs<Field>,
): Stream<Pick<Fare, Field>> {
  return read(FARES, job, options, fields);
}

function read<T, Field extends keyof T>(
  input: Input<T>,
  job: Job,
  options: TaxiOptions,
  { needs, keepOthers }: Needs<Field>,
): Stream<Pick<T, Field>> {
  const { rate, endless, outOfOrder } = options;
  const count = countOf(options);
  const time = input.timeOf as (record: Pick<T, Field>) => number;
  const pattern = options[input.name];
  if (pattern === undefined) {
    // Generated time passes far faster than the wall clock's, and soon overtakes it.
    const settings = { time, rate, maxFuture: Number.POSITIVE_INFINITY };
    return job.from<Pick<T, Field>>(input.generate(count), settings).name(input.name);
  }

  const needed = (name: unknown): boolean => needs.includes(name as Field);
  const timed = needed(input.timeField);
  if (timed && endless && outOfOrder === undefined) {
    throw new UsageError(
      `--endless watches --${input.name} for new files; say with --out-of-order how late rows may be`,
    );
  }
  const columns = Object.entries<ColumnType>(input.columns)
    .filter(([name]) => keepOthers || needed(name))
    .map(([name, type]) => [name, { type, optional: !needed(name) }]);
  const spelling = spellingOf(options);
  const source = files<Pick<T, Field>>(pattern, { ...spelling, columns: Object.fromEntries(columns), watch: endless });
  return job.from(source, timed ? { time, outOfOrder, rate } : { rate }).name(input.name);
}
