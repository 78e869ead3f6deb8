// The Table API's expressions. They build the same terms as the parser, so both front ends share every check.
import { type Duration, toMillis, UsageError } from "#runtime";
import { callTerm, type Term, textTerm } from "../syntax/ast.js";
import { parseWhole } from "../syntax/parse-script.js";
import { parseTerm } from "../syntax/parse-term.js";
import { parseType } from "../syntax/parse-type.js";
import { formatTimestamp } from "../value/time-text.js";
import type { ValueOfType } from "./schema.js";

/** An expression, or a value that stands for itself. */
export type Operand<T> = Expr<T | null> | T;
type Nullable<T, R> = R | (null extends T ? null : never);
type Numeric = number | bigint | string | null;

/** Something computed for each row, whose values reach JavaScript as T. */
export class Expr<out T = unknown> {
  /** Only for the type checker. */
  declare readonly value?: T;

  constructor(private readonly term: Term) {}

  /** The term of an expression, or of a plain value. A string is always text, and never a column's name. */
  static termOf(operand: unknown): Term {
    if (operand instanceof Expr) return operand.term;
    if (typeof operand === "string") return textTerm(operand);
    if (operand === null || typeof operand === "boolean")
      return { kind: "literal", form: operand === null ? "null" : "boolean", text: String(operand).toUpperCase() };
    if (typeof operand === "number" || typeof operand === "bigint")
      return { kind: "literal", form: "number", text: String(operand) };
    if (operand instanceof Date)
      return { kind: "literal", form: "TIMESTAMP", text: formatTimestamp(operand.getTime(), 3) };
    throw new UsageError(
      `${operand === undefined ? "undefined" : `this ${typeof operand}`} cannot be part of a query; give a column, text, a number, a boolean, a Date or null`,
    );
  }

  eq(other: Operand<NonNullable<T> | Date>): Condition {
    return call("=", this, other);
  }
  ne(other: Operand<NonNullable<T> | Date>): Condition {
    return call("<>", this, other);
  }
  lt(other: Operand<NonNullable<T> | Date>): Condition {
    return call("<", this, other);
  }
  le(other: Operand<NonNullable<T> | Date>): Condition {
    return call("<=", this, other);
  }
  gt(other: Operand<NonNullable<T> | Date>): Condition {
    return call(">", this, other);
  }
  ge(other: Operand<NonNullable<T> | Date>): Condition {
    return call(">=", this, other);
  }
  between(low: Operand<NonNullable<T> | Date>, high: Operand<NonNullable<T> | Date>): Condition {
    return call("BETWEEN", this, low, high);
  }
  in(first: Operand<T>, ...others: Operand<T>[]): Condition {
    return call("IN", this, first, ...others);
  }
  like(this: Expr<string | null>, pattern: Operand<string>): Condition {
    return call("LIKE", this, pattern);
  }
  isNull(): Expr<boolean> {
    return call("IS NULL", this);
  }
  isNotNull(): Expr<boolean> {
    return call("NOT", this.isNull());
  }
  ifNull<U extends NonNullable<T>>(otherwise: Expr<U> | U): Expr<NonNullable<T>> {
    return call("COALESCE", this, otherwise);
  }

  and(this: Condition, other: Condition): Condition {
    return call("AND", this, other);
  }
  or(this: Condition, other: Condition): Condition {
    return call("OR", this, other);
  }
  not(this: Condition): Condition {
    return call("NOT", this);
  }

  plus(other: Operand<Numeric>): Expr<T> {
    return call("+", this, other);
  }
  minus(other: Operand<Numeric>): Expr<T> {
    return call("-", this, other);
  }
  times(other: Operand<Numeric>): Expr<T> {
    return call("*", this, other);
  }
  dividedBy(other: Operand<Numeric>): Expr<T> {
    return call("/", this, other);
  }
  mod(other: Operand<Numeric>): Expr<T> {
    return call("%", this, other);
  }

  cast<const Type extends string>(type: Type): Expr<Nullable<T, ValueOfType<Type>>> {
    return new Expr({
      kind: "cast",
      operand: this.term,
      type: parseWhole(type, "the type of a cast", parseType),
      safe: false,
    });
  }

  /** A field of a ROW. */
  get<Name extends keyof NonNullable<T> & string>(name: Name): Expr<NonNullable<T>[Name] | null> {
    return new Expr({ kind: "field", row: this.term, name });
  }

  /** Counts the values that are not null. */
  count(): Expr<number> {
    return call("COUNT", this);
  }
  sum(): Expr<T> {
    return call("SUM", this);
  }
  avg(): Expr<T> {
    return call("AVG", this);
  }
  min(): Expr<T> {
    return call("MIN", this);
  }
  max(): Expr<T> {
    return call("MAX", this);
  }

  /** Makes an aggregate take each value once. */
  distinct(): Expr<T> {
    return this.modified({ distinct: true });
  }
  /** Makes an aggregate take only the rows that meet a condition. */
  filter(condition: Condition): Expr<T> {
    return this.modified({ filter: condition.term });
  }

  private modified(change: { distinct?: boolean; filter?: Term }): Expr<T> {
    if (this.term.kind === "call") return new Expr({ ...this.term, ...change });
    throw new UsageError("distinct and filter follow an aggregate, as in host.count().distinct()");
  }
}

export type Condition = Expr<boolean | null>;

/** Calls a function by its SQL name: a built-in one, or one given to `createFunction`. */
export function call<T = unknown>(name: string, ...args: unknown[]): Expr<T> {
  return new Expr(callTerm(name.toUpperCase(), args.map(Expr.termOf)));
}

export function lit<T extends string | number | bigint | boolean | null>(value: T): Expr<T> {
  return new Expr(Expr.termOf(value));
}

export function interval(length: Duration): Expr<number> {
  return new Expr({
    kind: "interval",
    text: String(toMillis(length, "the interval", "negative")),
    from: "MILLISECOND",
    to: "MILLISECOND",
  });
}

/** An expression in SQL's own words. Never build its text from input. */
export function sql<T = unknown>(text: string): Expr<T> {
  return new Expr(parseWhole(text, "the expression", parseTerm));
}
