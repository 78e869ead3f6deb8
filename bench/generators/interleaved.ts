import type { Source, Split, SplitReader } from "millrace";
import { numbered } from "#labs/generator";

/** When the records made here begin, in event time. */
export const BEGINNING = Date.UTC(2020, 0, 1, 12);

export interface Ids extends Split {
  readonly first: number;
  readonly step: number;
}

/** A bounded source whose subtasks each take every n-th id from 1 on, and so stay near the same event time. */
export function interleaved<T>(
  name: string,
  open: (nextId: number, step: number) => SplitReader<T, number>,
): Source<T, Ids, number> {
  return {
    name,
    bounded: true,
    outOfOrderMs: 0,
    splits: ({ parallelism }) =>
      [...Array(parallelism).keys()].map((slot) => ({ id: String(slot), slot, first: slot + 1, step: parallelism })),
    open: ({ first, step }, position) => open(position ?? first, step),
  };
}

/** One record for each id from 1 to `count`. */
export function generated<T>(name: string, count: number, recordOf: (id: number) => T): Source<T, Ids, number> {
  return numbered(name, count, 0, recordOf);
}
