import { FatalError } from "#runtime";
import type { Aggregate } from "./aggregate.js";

type RankPart = number | string | bigint | boolean | Date;

/** What records are compared by. In an array, each part breaks the ties of those before it. NaN is above every number. */
export type Rank = RankPart | readonly RankPart[];

type Best<T> = { readonly rank: Rank; readonly value: T } | null;

/** The record with the highest rank; the first of equals wins. `maxBy((t) => [t.value, -t.key])` gives ties to the lowest key. */
export function maxBy<T>(rankOf: (value: T) => Rank): Aggregate<T, Best<T>, T> {
  return best("maxBy", 1, rankOf);
}

/** The record with the lowest rank; the first of equals wins. */
export function minBy<T>(rankOf: (value: T) => Rank): Aggregate<T, Best<T>, T> {
  return best("minBy", -1, rankOf);
}

function best<T>(name: string, direction: 1 | -1, rankOf: (value: T) => Rank): Aggregate<T, Best<T>, T> {
  const beats = (rank: Rank, held: Best<T>): boolean => held === null || compare(rank, held.rank) * direction > 0;
  return {
    name,
    ordered: true,
    create: () => null,
    add(held, value) {
      const rank = rankOf(value);
      if (!(Array.isArray(rank) ? rank.every(isRankPart) : isRankPart(rank))) {
        throw new FatalError(
          `${name} compares numbers, strings, bigints, booleans, Dates and arrays of these, but got something else; check the field's name`,
        );
      }
      return beats(rank, held) ? { rank, value } : held;
    },
    merge: (first, second) => (second !== null && beats(second.rank, first) ? second : first),
    result: (held) => held!.value,
  };
}

function isRankPart(part: unknown): boolean {
  const type = typeof part;
  return type === "number" || type === "string" || type === "bigint" || type === "boolean" || part instanceof Date;
}

function compare(a: Rank, b: Rank): number {
  if (!Array.isArray(a) || !Array.isArray(b)) {
    return a > b ? 1 : a < b ? -1 : Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  }
  for (let i = 0; i < a.length && i < b.length; i++) {
    const order = compare(a[i], b[i]);
    if (order !== 0) return order;
  }
  return a.length - b.length;
}
