import { BadValue, show } from "../format/bad-value.js";
import { type Field, fieldsOf, placesOf } from "../format/columns.js";
import { delimiterByte } from "../format/csv-reader.js";
import { CsvRow } from "../format/csv-row.js";
import type { TextBlock } from "../format/text-block.js";
import { evidentType } from "./csv-sample.js";
import type { FileOptions } from "./options.js";

/** The beginning of a file. Its text starts at `start`, after any byte-order mark. */
export interface Head {
  readonly block: TextBlock;
  readonly start: number;
  /** True if this is the whole file. */
  readonly whole: boolean;
  readonly newline: string;
}

export interface SampleRow {
  /** Without the empty cells at the end. */
  readonly cells: readonly string[];
  readonly allQuoted: boolean;
  readonly start: number;
  readonly end: number;
}

export interface CsvTable {
  readonly delimiter: number;
  readonly header: SampleRow | undefined;
  /** The rows that hold something, above the header and below it. */
  readonly title: readonly SampleRow[];
  readonly sample: readonly SampleRow[];
}

const DELIMITERS = [",", ";", "\t", "|"];
const MAX_TITLE_ROWS = 50;
const SAMPLE_ROWS = 1000;

/** Finds the delimiter and the header. Undefined if there are no rows. */
export function findTable(head: Head, options: FileOptions): CsvTable | undefined {
  const delimiters = (options.delimiter === undefined ? DELIMITERS : [options.delimiter]).map(delimiterByte);
  const fields = options.columns && options.header !== false ? fieldsOf(options.columns) : undefined;
  const readings = delimiters.map((delimiter) => {
    const rows = sampleRows(head, delimiter, 2 * MAX_TITLE_ROWS);
    const { width, share } = usualWidth(rows);
    const candidates = headerCandidates(head, rows, options.header);
    const matches = candidates.map(
      (row) => fields?.filter((field) => placesOf(field, row.cells).length > 0).length ?? 0,
    );
    const most = Math.max(0, ...matches);
    const header = most > 0 ? candidates[matches.indexOf(most)] : candidates.find((row) => row.cells.length >= width);
    // Named columns outweigh a steady width, which outweighs a great one.
    const score = 4 * most + (width > 1 ? 1 + share + width / 1e6 : 0);
    return { delimiter, empty: rows.length === 0, header: header ?? candidates[0], score };
  });
  const { delimiter, empty, header } = readings.reduce((best, other) => (other.score > best.score ? other : best));
  if (empty && head.whole) return undefined;
  if (!header && options.header !== false) {
    const where = options.header ? `on line ${options.header}` : `in the first ${head.block.bytes.length} bytes`;
    throw new BadValue(`there is no header ${where}`);
  }
  if (header && !fields && options.header === undefined) refuseDataAsHeader(header);
  const rows = sampleRows(head, delimiter, SAMPLE_ROWS);
  const title = rows.filter((row) => header && row.start < header.start);
  return { delimiter, header, title, sample: rows.slice(header ? title.length + 1 : 0) };
}

/** The cell of a field, or -1 for an optional one that the header lacks. */
export function cellOf(field: Field, header: SampleRow): number {
  const places = placesOf(field, header.cells);
  if (places.length > 1) {
    const cells = places.map((place) => place + 1).join(" and ");
    throw new BadValue(`columns ${cells} could each be ${field.name}; rename one of them`);
  }
  if (places.length === 1 || field.optional) return places[0] ?? -1;
  const names = header.cells.slice(0, 20).map(show).join(", ");
  const other = header.cells.length === 1 && DELIMITERS.find((delimiter) => header.cells[0]!.includes(delimiter));
  const hint = other ? `, as one cell; if ${show(other)} separates its cells, set the delimiter to that` : "";
  throw new BadValue(`there is no column ${field.name}; the header has ${names}${hint}`);
}

function headerCandidates(head: Head, rows: SampleRow[], line: number | false | undefined): SampleRow[] {
  if (line === undefined) return rows.slice(0, MAX_TITLE_ROWS + 1);
  if (line === false) return [];
  return rows.filter((row) => head.block.chars.slice(0, row.start).split(head.newline).length === line);
}

function refuseDataAsHeader(header: SampleRow): void {
  const value = header.cells.find((cell) => ["number", "time"].includes(evidentType(cell)));
  if (value === undefined) return;
  throw new BadValue(
    `the row that would be the header holds the value ${show(value)}; set header to the header's line, or set it to false and list the columns`,
  );
}

function usualWidth(rows: readonly SampleRow[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width = 0, count = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { width, share: count / Math.max(1, rows.length) };
}

function sampleRows({ block, start, whole, newline }: Head, delimiter: number, limit: number): SampleRow[] {
  const row = new CsvRow(delimiter, newline.charCodeAt(0));
  const rows: SampleRow[] = [];
  for (let at = start, end = at; at < block.bytes.length && rows.length < limit; at = end) {
    end = row.scan(block, at, whole);
    if (end < 0) break;
    const cells = Array.from({ length: row.length }, (_, cell) => row.text(cell)?.trim() ?? "");
    while (cells.at(-1) === "") cells.pop();
    if (cells.length > 0) rows.push({ cells, allQuoted: row.allQuoted(), start: at, end });
  }
  return rows;
}
