import { FatalError } from "#runtime";
import type { Aggregate } from "./aggregate.js";

type NumberOf<T> = (value: T) => number;

const same = (total: number): number => total;
const plus = (first: number, second: number): number => first + second;

export function count(): Aggregate<unknown, number, number> {
  return { name: "count", create: () => 0, add: (total) => total + 1, merge: plus, result: same };
}

/** Fractions add up in floating point, where order matters in the last digit. Sum whole cents for an exact total. */
export function sum<T>(numberOf: NumberOf<T>): Aggregate<T, number, number> {
  return {
    name: "sum",
    create: () => 0,
    add: (total, value) => total + checked(numberOf(value), "sum"),
    merge: plus,
    result: same,
  };
}

export function min<T>(numberOf: NumberOf<T>): Aggregate<T, number, number> {
  return extreme("min", Number.POSITIVE_INFINITY, numberOf);
}

export function max<T>(numberOf: NumberOf<T>): Aggregate<T, number, number> {
  return extreme("max", Number.NEGATIVE_INFINITY, numberOf);
}

export function avg<T>(numberOf: NumberOf<T>): Aggregate<T, { sum: number; count: number }, number> {
  return {
    name: "avg",
    create: () => ({ sum: 0, count: 0 }),
    add(totals, value) {
      totals.sum += checked(numberOf(value), "avg");
      totals.count++;
      return totals;
    },
    merge: (first, second) => ({ sum: first.sum + second.sum, count: first.count + second.count }),
    result: (totals) => totals.sum / totals.count,
  };
}

function extreme<T>(name: "min" | "max", initial: number, numberOf: NumberOf<T>): Aggregate<T, number, number> {
  const pick = Math[name];
  return {
    name,
    create: () => initial,
    add: (best, value) => pick(best, checked(numberOf(value), name)),
    merge: pick,
    result: same,
  };
}

/** Types cannot vouch for what was read from a file, and `+` would join text or give NaN in silence. */
function checked(number: number, aggregate: string): number {
  if (typeof number === "number") return number;
  const found = number === undefined || number === null ? String(number) : `a value of type ${typeof number}`;
  throw new FatalError(`${aggregate} needs a number, but got ${found}; check the field's name, or convert it first`);
}
