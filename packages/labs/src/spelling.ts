// The flags that settle what a user's file leaves open.
import type { OptionsOf } from "millrace";
import type { FileOptions } from "millrace/connectors";

export const spellingOptions = {
  delimiter: { type: "string", help: "what separates the cells of CSV input, where the file does not show it" },
  encoding: { type: "string", help: "of input that is not Unicode, such as windows-1251" },
  decimal: { type: [".", ","], help: "the input's decimal mark, where 1,234 could be either" },
  dateOrder: { type: ["dmy", "mdy", "ymd"], help: "of the input's dates, where 03/04/2024 could be either" },
  timeUnit: { type: ["s", "ms", "us", "ns", "excel"], help: "what the input's times count, if they are numbers" },
  timeZone: { type: "string", help: "of input times that name no zone (default: UTC)" },
} as const;

export function spellingOf(options: OptionsOf<typeof spellingOptions>): FileOptions {
  const { delimiter, encoding, decimal, dateOrder, timeUnit, timeZone } = options;
  return { delimiter, encoding, decimal, dateOrder, timeUnit, timeZone };
}
