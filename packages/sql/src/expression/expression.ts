import type { Place } from "../syntax/place.js";
import { BOOLEAN, NULL, type SqlType, typeName } from "../type/type.js";

/** A term whose names have been looked up and whose type is known. */
export type Expression = ColumnReference | Constant | Operation;

export interface ColumnReference {
  readonly kind: "column";
  readonly type: SqlType;
  readonly index: number;
  readonly at?: Place;
}

export interface Constant {
  readonly kind: "constant";
  readonly type: SqlType;
  readonly value: unknown;
}

export interface Operation {
  readonly kind: "operation";
  readonly type: SqlType;
  /** With the type and the arguments, this settles what the operation does. */
  readonly name: string;
  readonly args: readonly Expression[];
  /** Writes JavaScript, given that of the arguments. */
  readonly emit: (args: string[], code: Code) => string;
  /** Unless this is set, a NULL argument gives NULL, and `emit` gets plain variables that it may repeat. */
  readonly seesNull?: boolean;
  /** Set if it may give another result for the same arguments. */
  readonly volatile?: boolean;
  readonly async?: boolean;
  /** Set if it only fetches a value, so that doing it twice is cheaper than keeping the result. */
  readonly cheap?: boolean;
  /** A shorter way to the same result, once the arguments have been replaced by these. */
  readonly shortcut?: (args: readonly Expression[]) => Expression | undefined;
  /** What an error inside it is blamed on: a place in the script, or words. */
  readonly at?: Place | string;
}

/** What `emit` writes with. Nothing else may bring a value into the code. */
export interface Code {
  /** The name of a variable that holds this value. */
  hold(value: unknown): string;
  /** The name of a new variable. */
  variable(): string;
  /** A call whose errors are blamed on the operation. */
  call(fn: (...args: never[]) => unknown, args: readonly string[]): string;
  /** A call of the user's own code, whose errors pass as they are. */
  callUser(fn: (...args: never[]) => unknown, args: readonly string[]): string;
}

export const constant = (value: unknown, type: SqlType): Constant => ({ kind: "constant", value, type });
export const TRUE = constant(true, BOOLEAN);
export const NOTHING = constant(null, NULL);

export function column(index: number, type: SqlType, at?: Place): ColumnReference {
  return { kind: "column", index, type, at };
}

type Traits = Partial<Pick<Operation, "seesNull" | "volatile" | "async" | "cheap" | "shortcut" | "at">>;

export function operation(
  name: string,
  type: SqlType,
  args: readonly Expression[],
  emit: Operation["emit"],
  traits: Traits = {},
): Operation {
  return { kind: "operation", name, type, args, emit, ...traits };
}

/** An operation that calls `fn`, which returns null for NULL. */
export function applying(
  name: string,
  type: SqlType,
  args: readonly Expression[],
  fn: (...args: never[]) => unknown,
  traits?: Traits,
): Operation {
  return operation(name, type, args, (values, code) => code.call(fn, values), traits);
}

/** Replaces each part for which `replace` has an answer, from the outside in. */
export function rewrite(expression: Expression, replace: (part: Expression) => Expression | undefined): Expression {
  const replaced = replace(expression);
  if (replaced || expression.kind !== "operation") return replaced ?? expression;
  const args = expression.args.map((arg) => rewrite(arg, replace));
  return expression.shortcut?.(args) ?? { ...expression, args };
}

export function substitute(expression: Expression, columnAt: (index: number) => Expression): Expression {
  return rewrite(expression, (part) => (part.kind === "column" ? columnAt(part.index) : undefined));
}

/** The same expression, for rows whose columns lie `distance` further to the right. */
export function shift(expression: Expression, distance: number): Expression {
  return rewrite(expression, (part) =>
    part.kind === "column" ? { ...part, index: part.index + distance } : undefined,
  );
}

/** The columns that are read, once for each time that they are. */
export function columnsIn(...expressions: readonly Expression[]): number[] {
  return expressions.flatMap((part) =>
    part.kind === "column" ? [part.index] : part.kind === "operation" ? columnsIn(...part.args) : [],
  );
}

export function hasTrait(expression: Expression, trait: "volatile" | "async"): boolean {
  return expression.kind === "operation" && (expression[trait] || expression.args.some((arg) => hasTrait(arg, trait)));
}

export function isCheap(expression: Expression): boolean {
  return expression.kind !== "operation" || (expression.cheap === true && expression.args.every(isCheap));
}

export function isOperation(expression: Expression, ...names: string[]): expression is Operation {
  return expression.kind === "operation" && names.includes(expression.name);
}

/** Equal for expressions that compute the same thing from the same columns. */
export function signatureOf(expression: Expression): string {
  if (expression.kind === "column") return `$${expression.index}`;
  const type = typeName(expression.type);
  if (expression.kind === "operation") return `${expression.name}(${expression.args.map(signatureOf)}):${type}`;
  const spell = (_: string, value: unknown): unknown =>
    value instanceof Map ? [...value] : typeof value === "bigint" || typeof value === "number" ? `${value}` : value;
  return `${JSON.stringify(expression.value, spell)}:${type}`;
}
