// Where a lab's results go, and the flags that say so.
import type { OptionsOf, Sink } from "millrace";
import { fileSink, print } from "millrace/connectors";

export const outputOptions = {
  output: { type: "string", help: "write exactly-once part-* files to this folder instead of printing" },
  format: { type: ["text", "jsonl", "csv"], help: "of the results (default: text, or jsonl with --output)" },
} as const;

/** `text` gives a result's line in the text format. */
export function results<T>({ output, format }: OptionsOf<typeof outputOptions>, text: (result: T) => string): Sink<T> {
  const chosen = format ?? (output === undefined ? "text" : "jsonl");
  const lines = { format: chosen === "text" ? text : chosen };
  return output === undefined ? print(lines) : fileSink(output, lines);
}
