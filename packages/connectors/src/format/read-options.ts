import { UsageError } from "#runtime";
import { zoneNamed } from "./calendar.js";
import { type Columns, fieldsOf } from "./columns.js";
import type { DateOrder } from "./date-text.js";
import type { DecimalMark } from "./number.js";
import { type Schema, validated } from "./schema.js";
import type { TimeUnit } from "./time.js";

/** What to make of each record that is read. */
export interface ReadOptions {
  /** The fields to keep, and their types. */
  readonly columns?: Columns;
  /** Checks each record, after `columns`. One that fails is a bad record. */
  readonly schema?: Schema;
  /** Settles whether 1,234 is a fraction or a number of thousands. */
  readonly decimal?: DecimalMark;
  /** Settles whether 03/04/2024 is in March or April. */
  readonly dateOrder?: DateOrder;
  /** Settles what a time written as a number counts. */
  readonly timeUnit?: TimeUnit;
  /** The zone of times that name none, such as "Europe/Berlin". Default: UTC. */
  readonly timeZone?: string;
}

// A record's type comes from the schema, failing that from the columns, and failing that from the caller.
export type WithSchema<Options, T> = Options & { readonly schema: Schema<T> };
export type WithColumns<Options, C extends Columns> = Options & { readonly columns: C };

/** Refuses wrong options while the job is being built, rather than at the first record. */
export function checkReadOptions(options: ReadOptions): void {
  checkChoice("decimal", options.decimal, [".", ","]);
  checkChoice("dateOrder", options.dateOrder, ["dmy", "mdy", "ymd"]);
  checkChoice("timeUnit", options.timeUnit, ["s", "ms", "us", "ns", "excel"]);
  if (options.timeZone !== undefined) zoneNamed(options.timeZone);
  if (options.columns) fieldsOf(options.columns);
  validated(String, options.schema);
}

export function checkChoice(name: string, value: unknown, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value as string)) return;
  const quoted = choices.map((choice) => JSON.stringify(choice));
  throw new UsageError(`${name} is ${JSON.stringify(value)}; use one of ${quoted.join(", ")}`);
}
