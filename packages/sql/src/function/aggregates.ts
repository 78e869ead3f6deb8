import { Mistake } from "../syntax/place.js";
import {
  asDecimal,
  BIGINT,
  bitsOf,
  decimalType,
  isComposite,
  isExact,
  isNumeric,
  MAX_PRECISION,
  type SqlType,
  typeName,
} from "../type/type.js";
import { add, divide, type Exact, rescale, withinPrecision, wrap } from "../value/exact.js";

/** An aggregate function for one type of argument. It never sees a NULL, and all of them can merge. */
export interface Aggregator<A = never, V = never> {
  readonly type: SqlType;
  create(): unknown;
  add(accumulator: A, value: V): unknown;
  merge(first: A, second: A): unknown;
  result(accumulator: A): unknown;
}

const itself = (value: unknown): unknown => value;

/** For a function whose accumulator is a value like any other, and null until there is one. */
function combining<V>(type: SqlType, combine: (a: V, b: V) => V, result: (total: V) => unknown = itself): Aggregator {
  const merge = (a: V | null, b: V | null): V | null => (a === null ? b : b === null ? a : combine(a, b));
  return {
    type,
    create: () => null,
    add: merge,
    merge,
    result: (total: V | null) => (total === null ? null : result(total)),
  };
}

function numeric(name: string, type: SqlType): void {
  if (!isNumeric(type))
    throw new Mistake(`${name} takes a number, and is given ${typeName(type)}; convert it with CAST`);
}

function ordered(name: string, type: SqlType): SqlType {
  if (isComposite(type))
    throw new Mistake(`${name} cannot compare values of ${typeName(type)}; give it one of their parts`);
  return type;
}

type Ordered = number | bigint | string | boolean;
const precedes = (a: Ordered, b: Ordered): boolean => a < b;
const plus = (a: number, b: number): number => a + b;

function sum(type: SqlType): Aggregator {
  numeric("SUM", type);
  if (type.kind === "DECIMAL")
    return combining(decimalType(MAX_PRECISION, type.scale), add, (total) => withinPrecision(total, MAX_PRECISION));
  if (isExact(type)) return combining(type, add, (total) => wrap(total, bitsOf(type)));
  return combining(type, plus, type.kind === "FLOAT" ? Math.fround : itself);
}

/** The average of whole numbers is a whole number, as in Flink. */
function average(type: SqlType): Aggregator {
  numeric("AVG", type);
  type Totals = [sum: Exact, count: number];
  const from = isExact(type) ? asDecimal(type).scale : 0;
  const to = type.kind === "DECIMAL" ? Math.max(6, from) : 0;
  const sumOf = isExact(type) ? add : (plus as typeof add);
  const include = (totals: Totals, value: Exact, count = 1): Totals => {
    totals[0] = sumOf(totals[0], value);
    totals[1] += count;
    return totals;
  };
  return {
    type: type.kind === "DECIMAL" ? decimalType(MAX_PRECISION, to) : type,
    create: () => [0, 0],
    add: include,
    merge: (first: Totals, second: Totals) => include(first, ...second),
    result([total, count]: Totals) {
      if (count === 0) return null;
      if (isExact(type)) return divide(rescale(total, from, to), count, type.kind === "DECIMAL" ? "half-up" : "down");
      return type.kind === "FLOAT" ? Math.fround(Number(total) / count) : Number(total) / count;
    },
  };
}

const AGGREGATORS: Readonly<Record<string, (type: SqlType) => Aggregator>> = {
  COUNT: () => ({ type: BIGINT, create: () => 0, add: (count: number) => count + 1, merge: plus, result: itself }),
  SUM: sum,
  AVG: average,
  MIN: (type) => combining<Ordered>(ordered("MIN", type), (a, b) => (precedes(b, a) ? b : a)),
  MAX: (type) => combining<Ordered>(ordered("MAX", type), (a, b) => (precedes(a, b) ? b : a)),
};

export const AGGREGATE_NAMES = Object.keys(AGGREGATORS);

export function aggregatorOf(name: string, type: SqlType, distinct: boolean): Aggregator {
  const inner = AGGREGATORS[name](type) as Aggregator<unknown, unknown>;
  if (!distinct || name === "MIN" || name === "MAX") return inner;
  ordered("DISTINCT", type);
  type Seen = Set<unknown>;
  return {
    type: inner.type,
    create: () => new Set(),
    add: (seen: Seen, value: unknown) => seen.add(value),
    merge(first: Seen, second: Seen) {
      for (const value of second) first.add(value);
      return first;
    },
    result: (seen: Seen) =>
      name === "COUNT"
        ? seen.size
        : inner.result([...seen].reduce((total, value) => inner.add(total, value), inner.create())),
  };
}
