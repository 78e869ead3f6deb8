import { FatalError } from "#runtime";
import { show } from "./bad-value.js";
import { CsvWriter } from "./csv-writer.js";
import { toJson } from "./json-text.js";
import { checkChoice } from "./read-options.js";

/** How records become lines. */
export interface LineOptions<T> {
  /** "text" writes a string as it is and anything else as JSON. A function gives the line for a record. */
  readonly format?: "text" | "jsonl" | "csv" | ((value: T) => string);
  /** The columns of CSV, in order. Default: the fields of the first record. */
  readonly columns?: readonly string[];
}

export interface LineWriter<T> {
  /** Whole lines, each with its line break. */
  lines(values: readonly T[]): string;
  /** What goes before the first lines, once those have been made: a CSV header, or nothing. */
  header(): string;
}

export function checkLineOptions<T>({ format }: LineOptions<T>): void {
  if (typeof format !== "function") checkChoice("format", format, ["text", "jsonl", "csv"]);
}

export function lineWriter<T>({ format = "text", columns }: LineOptions<T>): LineWriter<T> {
  const csv = format === "csv" ? new CsvWriter(columns) : undefined;
  const line = (value: T): string => {
    if (csv) return csv.row(value);
    if (typeof format !== "function")
      return format === "text" && typeof value !== "object" ? String(value) : toJson(value);
    const text = format(value);
    if (typeof text !== "string") throw new FatalError(`the format function returned ${show(text)}; return a string`);
    return text;
  };
  return {
    lines(values) {
      let text = "";
      for (const value of values) text += `${line(value)}\n`;
      return text;
    },
    header: () => (csv ? `${csv.header()}\n` : ""),
  };
}
