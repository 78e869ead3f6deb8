import type { Sink } from "#runtime";
import { checkLineOptions, type LineOptions, lineWriter } from "../format/lines.js";

/** Lines gather while earlier ones are on their way. Beyond this many characters, input waits. */
const MOST_GATHERED = 64 * 1024;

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
      let gathered = "";
      let sending: Promise<void> | undefined;
      const send = async (): Promise<void> => {
        do {
          const text = gathered;
          gathered = "";
          await context.print(text);
        } while (gathered);
        sending = undefined;
      };
      return {
        write(values) {
          const lines = writer.lines(values);
          gathered += begun ? lines : writer.header() + lines;
          begun = true;
          const tooMuch = gathered.length > MOST_GATHERED;
          sending ??= send();
          return tooMuch ? sending : undefined;
        },
        // A line that a checkpoint has passed is never made again, so it must be out by then.
        prepare: () => sending,
      };
    },
  };
}
