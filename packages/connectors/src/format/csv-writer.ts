import { FatalError } from "#runtime";
import { toJson } from "./json-text.js";

/** What a spreadsheet would run. A signed number is harmless, and stays a number. */
const FORMULA = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const NUMBER = /^[+-]?\d+(?:\.\d+)?$/;
/** Every usual delimiter is quoted, since a spreadsheet in another locale would split there. */
const NEEDS_QUOTES = /^$|^\s|\s$|[",;\t\r\n]/;

/** Text that a spreadsheet shows, and does not run. */
export function withoutFormula(text: string): string {
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
}

/** Writes records as rows. Nested objects become columns such as `ride.rideId`; arrays become JSON. */
export class CsvWriter {
  private names: readonly string[] | undefined;
  private known = new Set<string>();
  private readonly chosen: boolean;

  /** Without `names`, the first record decides the columns. */
  constructor(
    names: readonly string[] | undefined,
    private readonly delimiter = ",",
    private readonly guardFormulas = true,
  ) {
    this.names = names;
    this.chosen = names !== undefined;
  }

  /** Call it after the first `row`. */
  header(): string {
    return (this.names ?? []).map((name) => this.cell(name)).join(this.delimiter);
  }

  row(value: unknown): string {
    const cells = new Map<string, unknown>();
    if (isNested(value) || Array.isArray(value)) this.flatten(value, "", cells);
    else cells.set("value", value);
    if (!this.names) {
      this.names = [...cells.keys()];
      this.known = new Set(this.names);
    }
    if (!this.chosen) this.refuseNewFields(cells);
    // A row of one empty cell would look like an empty line.
    return this.names.map((name) => this.cell(cells.get(name))).join(this.delimiter) || '""';
  }

  private flatten(value: object, prefix: string, cells: Map<string, unknown>): void {
    for (const [key, field] of Object.entries(value)) {
      const name = prefix + key;
      if (isNested(field) && !this.names?.includes(name)) this.flatten(field, `${name}.`, cells);
      else cells.set(name, field);
    }
  }

  private refuseNewFields(cells: Map<string, unknown>): void {
    for (const [name, field] of cells) {
      if (this.known.has(name) || field === null || field === undefined) continue;
      throw new FatalError(
        `a record has the field ${name}, which the first row of the CSV had not; list the columns to write in the columns option, or write JSON Lines`,
      );
    }
  }

  private cell(value: unknown): string {
    if (value === null || value === undefined) return "";
    if (typeof value !== "string" && typeof value !== "object") return String(value);
    const json = typeof value === "string" ? "" : toJson(value);
    const text = typeof value === "string" ? value : json.startsWith('"') ? (JSON.parse(json) as string) : json;
    const safe = this.guardFormulas ? withoutFormula(text) : text;
    return NEEDS_QUOTES.test(safe) || safe.includes(this.delimiter) ? `"${safe.replaceAll('"', '""')}"` : safe;
  }
}

function isNested(value: unknown): value is object {
  return Object.prototype.toString.call(value) === "[object Object]";
}
