// Where a web lab's rows go: to their tables in Postgres, or else to one output in which each names its table.
import { type Stream, UsageError } from "millrace";
import { postgresSink } from "millrace/connectors";
import { results } from "../output.js";
import type { WebOptions } from "./options.js";

type Row = Record<string, unknown>;

/** Each column's SQL type. */
type Schema<T> = { readonly [Name in keyof T & string]: "VARCHAR" | "BIGINT" | "TIMESTAMP(3)" };

/** The database that the flags name, if any. */
export function databaseOf({ postgres, output, format }: WebOptions): string | undefined {
  if (postgres !== undefined && (output ?? format) !== undefined) {
    throw new UsageError(
      `with --postgres the results go to tables; leave out --${output === undefined ? "format" : "output"}`,
    );
  }
  return postgres;
}

export function writeTable<T extends object>(
  options: WebOptions,
  rows: Stream<T>,
  table: string,
  columns: Schema<T>,
): void {
  const url = databaseOf(options);
  if (url === undefined) writeLines(options, labelled(table, rows), columns);
  else rows.to(postgresSink<T>({ url, table, columns, create: true })).name(table);
}

export function labelled<T extends object>(table: string, rows: Stream<T>): Stream<Row> {
  return rows.map((row) => ({ table, ...row }));
}

/** Prints labelled rows, or writes them to files. `columns` covers those of every table. */
export function writeLines(options: WebOptions, rows: Stream<Row>, columns: Schema<Row>): void {
  const text = (row: Row): string =>
    Object.entries(row)
      .map(([name, value]) => `${name}=${columns[name] === "TIMESTAMP(3)" ? timeText(value) : cellText(value)}`)
      .join(" ");
  rows.to(results(options, text, ["table", ...Object.keys(columns)]));
}

const timeText = (time: unknown): string => new Date(time as number).toISOString();

/** Visitors choose this text. It must not pass for NULL or another field, break the line, or steer the terminal. */
function cellText(value: unknown): string {
  if (typeof value !== "string") return String(value ?? "NULL");
  if (value !== "NULL" && /^[^\p{C}\p{Z}"]+$/u.test(value)) return value;
  const escaped = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return JSON.stringify(value).replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, escaped);
}
