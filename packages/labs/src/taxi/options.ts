// The flags of the taxi labs.
import { type OptionsOf, UsageError } from "millrace";
import { outputOptions } from "../output.js";
import { spellingOptions } from "../spelling.js";

/** The rides that start in the first six hours. */
const DEFAULT_COUNT = 1079;

export const ridesOption = {
  rides: { type: "string", help: "read rides from this CSV or JSON file, folder or glob" },
} as const;

export const faresOption = {
  fares: { type: "string", help: "read fares from this CSV or JSON file, folder or glob" },
} as const;

export const taxiOptions = {
  count: { type: "integer", min: 0, help: `generate rides 1 to this number (default: ${DEFAULT_COUNT})` },
  endless: { type: "boolean", help: "never end: go on generating, or watch for new files" },
  rate: { type: "number", help: "at most this many events a second from each source" },
  outOfOrder: { type: "duration", help: "advance time while reading files, whose rows are at most this late" },
  ...outputOptions,
  ...spellingOptions,
} as const;

export type TaxiOptions = OptionsOf<typeof taxiOptions> & Partial<OptionsOf<typeof ridesOption & typeof faresOption>>;

/** How many rides to generate. A --count that would do nothing is refused rather than ignored. */
export function countOf(options: TaxiOptions): number {
  const { count, endless } = options;
  if (count === undefined) return endless ? Number.POSITIVE_INFINITY : DEFAULT_COUNT;
  if (endless) throw new UsageError("--count and --endless contradict each other; give one of them");
  if ((["rides", "fares"] as const).every((input) => !(input in options) || options[input] !== undefined)) {
    throw new UsageError("--count is for generated data, and all input comes from files; leave it out");
  }
  return count;
}
