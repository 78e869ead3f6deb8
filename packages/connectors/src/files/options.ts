import { type Duration, UsageError } from "#runtime";
import { delimiterByte } from "../format/csv-reader.js";
import { checkChoice, checkReadOptions, type ReadOptions } from "../format/read-options.js";

/** Everything but `watch` is found out from each file, unless it is given here. */
export interface FileOptions extends ReadOptions {
  /** "json" covers JSON Lines and a JSON array. */
  readonly format?: "csv" | "json";
  readonly delimiter?: string;
  /** The line that holds a CSV file's header, from 1; or false if there is none and `columns` lists every cell. */
  readonly header?: number | false;
  /** A name that TextDecoder knows, such as "windows-1251" or "shift_jis". */
  readonly encoding?: string;
  /** Never end, and look for new files: every second, or at this interval. */
  readonly watch?: boolean | Duration;
}

export function checkFileOptions(options: FileOptions): void {
  checkReadOptions(options);
  checkChoice("format", options.format, ["csv", "json"]);
  const { delimiter, header, encoding } = options;
  if (delimiter !== undefined) delimiterByte(delimiter);
  if (header === false && !options.columns) throw new UsageError("with header: false, list the cells in columns");
  if (header !== undefined && header !== false && !(Number.isInteger(header) && header >= 1)) {
    throw new UsageError(`header is ${header}; give the number of the header's line, or false`);
  }
  try {
    new TextDecoder(encoding);
  } catch {
    throw new UsageError(`there is no encoding ${JSON.stringify(encoding)}; give a name such as windows-1252`);
  }
}
