// Where a lab's results go, and the flags that say so.
import type { OptionsOf, Sink } from "millrace";
import { fileSink, print } from "millrace/connectors";

export const outputOptions = {
  output: { type: "string", help: "write exactly-once part-* files to this folder instead of printing" },
  format: { type: ["text", "jsonl", "csv"], help: "of the results (default: text, or jsonl with --output)" },
} as const;

/** `text` gives a result's line in the text format. `columns` are those of CSV, for results that differ in their fields. */
export function results<T>(
  { output, format }: OptionsOf<typeof outputOptions>,
  text: (result: T) => string,
  columns?: readonly string[],
): Sink<T> {
  const chosen = format ?? (output === undefined ? "text" : "jsonl");
  const lines = { format: chosen === "text" ? text : chosen, columns };
  return output === undefined ? print(lines) : fileSink(output, lines);
}
