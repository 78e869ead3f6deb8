// What the built-in functions are written with.
import { applying, type Expression } from "../expression/expression.js";
import { Mistake } from "../syntax/place.js";
import { commonType } from "../type/coercion.js";
import {
  DOUBLE,
  INT,
  isInteger,
  isNumeric,
  isTemporal,
  NULL,
  type SqlType,
  STRING,
  TIMESTAMP,
  typeName,
} from "../type/type.js";
import type { Zone } from "../value/zone.js";
import { cast } from "./cast.js";

export interface Invocation {
  readonly name: string;
  readonly args: readonly Expression[];
  /** The session's time zone. */
  readonly zone: Zone;
}

/** Checks a call's arguments and gives what computes it. It throws a Mistake if they do not fit. */
export type Definition = (call: Invocation) => Expression;
export type Definitions = Readonly<Record<string, Definition>>;

/** What a parameter takes, and the type it is converted to. A time arrives as wall-clock milliseconds. */
const PARAMETERS = {
  text: { wanted: "text", fits: (type: SqlType) => type.kind === "STRING", as: STRING },
  int: { wanted: "a whole number", fits: isInteger, as: INT },
  double: { wanted: "a number", fits: isNumeric, as: DOUBLE },
  number: { wanted: "a number", fits: isNumeric, as: undefined },
  boolean: { wanted: "a condition", fits: (type: SqlType) => type.kind === "BOOLEAN", as: undefined },
  time: {
    wanted: "a date or time",
    fits: (type: SqlType) => isTemporal(type) || type.kind === "STRING",
    as: TIMESTAMP,
  },
  any: { wanted: "a value", fits: () => true, as: undefined },
};
type Kind = keyof typeof PARAMETERS;
/** With "?" it may be left out, and with "*" it stands for any number. */
export type Parameter = Kind | `${Kind}?` | `${Kind}*`;

export function argumentsOf({ name, args, zone }: Invocation, ...parameters: Parameter[]): Expression[] {
  const least = parameters.filter((parameter) => !/[?*]/.test(parameter)).length;
  const most = parameters.at(-1)?.endsWith("*") ? Number.POSITIVE_INFINITY : parameters.length;
  if (args.length < least || args.length > most) {
    const count = least === most ? least : most > parameters.length ? `at least ${least}` : `${least} to ${most}`;
    throw new Mistake(`${name} takes ${count} argument${most === 1 ? "" : "s"}, and is given ${args.length}`);
  }
  return args.map((arg, i) => {
    const { wanted, fits, as } = PARAMETERS[parameters[Math.min(i, parameters.length - 1)].replace(/[?*]/, "") as Kind];
    if (arg.type.kind !== "NULL" && !fits(arg.type)) {
      const which = args.length > 1 ? ` as argument ${i + 1}` : "";
      throw new Mistake(`${name} takes ${wanted}${which}, and is given ${typeName(arg.type)}; convert it with CAST`);
    }
    return as && arg.type.kind !== as.kind ? cast(arg, as, zone) : arg;
  });
}

/** A function that gives NULL if any argument is NULL. */
export function plain(parameters: Parameter[], result: SqlType, fn: (...args: never[]) => unknown): Definition {
  return (call) => applying(call.name, result, argumentsOf(call, ...parameters), fn);
}

/** The values, each converted to the type that holds them all. */
export function unified(call: Pick<Invocation, "name" | "zone">, values: readonly Expression[]): Expression[] {
  const type = values.reduce<SqlType>((sofar, { type }) => {
    const common = commonType(sofar, type);
    if (!common)
      throw new Mistake(`${call.name} cannot mix ${typeName(sofar)} with ${typeName(type)}; convert one with CAST`);
    return common;
  }, NULL);
  return values.map((value) => cast(value, type, call.zone));
}

/** The value of an argument that has to be known before the job starts. */
export function literalOf<T>(call: Pick<Invocation, "name">, arg: Expression, what: string): T {
  if (arg.kind === "constant" && arg.value !== null) return arg.value as T;
  throw new Mistake(`${what} of ${call.name} must be a literal`);
}

/** Prepares a pattern only when it changes. One that is a literal is prepared now, so that a mistake in it shows at once. */
export function perPattern<T>(pattern: Expression | undefined, prepare: (text: string) => T): (text: string) => T {
  let lastText: string | undefined;
  let last: T;
  const prepared = (text: string): T => {
    if (text !== lastText) [last, lastText] = [prepare(text), text];
    return last;
  };
  if (pattern?.kind === "constant" && pattern.value !== null) prepared(pattern.value as string);
  return prepared;
}
