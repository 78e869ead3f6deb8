// Figures and tables as people read them.
import { plain } from "./streams.js";

export { count, moment, percent, size, span } from "#runtime/figures";

/** The first row is the heading. */
export function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map((cell) => plain(cell).replace(/\s/g, " ")));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const line = (row: string[]): string => row.map((cell, column) => cell.padEnd(widths[column])).join("  ");
  return cells.map((row) => `${line(row).trimEnd()}\n`).join("");
}
