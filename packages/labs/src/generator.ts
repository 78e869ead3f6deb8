// Sources whose every record is a function of an id, so that they split by id and resume anywhere.
import type { Source, Split, SplitReader } from "millrace/connectors";

/** The ids `first`, `first + step`, and so on. Interleaving keeps all subtasks near the same event time. */
export interface Ids extends Split {
  readonly first: number;
  readonly step: number;
}

export function generator<T>(
  name: string,
  count: number,
  outOfOrderMs: number,
  open: (ids: Ids, position: number | undefined) => SplitReader<T, number>,
): Source<T, Ids, number> {
  return {
    name,
    bounded: Number.isFinite(count),
    outOfOrderMs,
    splits: ({ parallelism: step }) =>
      Array.from({ length: step }, (_, slot) => ({ id: `${slot + 1} of ${step}`, slot, first: slot + 1, step })),
    open,
  };
}

/** One record for each id from 1 to `count`, which may be Infinity. A position is the next id. */
export function numbered<T>(
  name: string,
  count: number,
  outOfOrderMs: number,
  recordOf: (id: number) => T,
): Source<T, Ids, number> {
  return generator(name, count, outOfOrderMs, ({ first, step }, position) => {
    let id = position ?? first;
    return {
      read(limit) {
        const values = new Array<T>(Math.max(0, Math.min(limit, Math.floor((count - id) / step) + 1)));
        for (let i = 0; i < values.length; i++) values[i] = recordOf(id + i * step);
        id += values.length * step;
        return { values, position: id, done: id > count };
      },
    };
  });
}
