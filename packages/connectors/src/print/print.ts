import type { Sink } from "#runtime";
import { checkLineOptions, type LineOptions, lineWriter } from "../format/lines.js";

/** Prints each record as a line, at once. Lines never interleave, and may repeat after a failure. */
export function print<T>(options: LineOptions<T> | ((value: T) => string) = {}): Sink<T> {
  const lineOptions = typeof options === "function" ? { format: options } : options;
  checkLineOptions(lineOptions);
  return {
    name: "print",
    // One table has one header, above all its rows.
    parallelism: lineOptions.format === "csv" ? 1 : undefined,
    open(context) {
      const writer = lineWriter(lineOptions);
      let begun = false;
      return {
        write(values) {
          const lines = writer.lines(values);
          const header = begun ? "" : writer.header();
          begun = true;
          return context.print(header + lines);
        },
      };
    },
  };
}
