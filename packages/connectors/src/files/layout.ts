import { BadValue, show } from "../format/bad-value.js";
import { fieldsOf } from "../format/columns.js";
import { type PlacedField, rowReader } from "../format/csv-reader.js";
import { jsonReader } from "../format/json-text.js";
import { type Decode, decodeUtf8, TextBlock } from "../format/text-block.js";
import { BLOCK_BYTES, type Content, contentOf, headOf, lenientDecoder } from "./content.js";
import { type CsvTable, cellOf, findTable, type Head } from "./csv-header.js";
import { inferredField, sampledSpelling } from "./csv-sample.js";
import { CsvFramer, type Framer, type JsonArrangement, JsonFramer, skipSpace } from "./framers.js";
import type { FileOptions } from "./options.js";

/** How one file is to be read. */
export interface Layout {
  readonly content: Content;
  readonly kind: "csv" | JsonArrangement;
  readonly newline: string;
  /** Where the first record begins, as an offset in the content and as a line number. */
  readonly firstOffset: number;
  readonly firstLine: number;
  readonly decode: Decode;
  framer(): Framer;
}

type Records = Pick<Layout, "kind" | "firstOffset" | "framer">;

/** Looks at the beginning of a file. Throws a BadValue if none of the file can be read. */
export async function layoutOf(path: string, options: FileOptions, warn: (message: string) => void): Promise<Layout> {
  const content = await contentOf(path, options.encoding);
  const bytes = await headOf(content, BLOCK_BYTES);
  const whole = bytes.length < BLOCK_BYTES;
  // The head may end inside a character, but a line does not.
  const lines = whole ? bytes : bytes.subarray(0, bytes.lastIndexOf("\n") + 1);
  const decode = options.encoding === undefined ? lenientDecoder(lines, warn) : decodeUtf8;
  const block = new TextBlock(bytes, (text) => decodeForSample(text, decode));
  const { chars } = block;
  if (chars.slice(0, 64).includes("\0")) throw new BadValue("the file is not text; save it as CSV or JSON Lines");
  const start = /^(?:\xef\xbb\xbf)*/.exec(chars)![0].length;
  // A file with not even a header or [] in it is more often a failed export than an empty table.
  if (whole && skipSpace(chars, start, chars.length) === chars.length) warn("is empty");
  const head: Head = { block, start, whole, newline: newlineOf(chars) };
  const records = isJson(path, head, options) ? jsonRecords(head, options) : csvRecords(head, options, warn);
  const firstLine = chars.slice(0, records.firstOffset).split(head.newline).length;
  return { content, newline: head.newline, firstLine, decode, ...records };
}

/** Text that cannot be decoded is reported with its row, if a field that is read holds it. */
function decodeForSample(bytes: Uint8Array, decode: Decode): string {
  try {
    return decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

/** A line feed, unless the first line ends with a return alone, as on old Macs. */
function newlineOf(chars: string): string {
  const first = /\r+\n?|\n/.exec(chars)?.[0] ?? "\n";
  const count = (character: string): number => chars.split(character).length;
  return first.endsWith("\r") && count("\r") > count("\n") ? "\r" : "\n";
}

function isJson(path: string, { block, start }: Head, options: FileOptions): boolean {
  if (options.format) return options.format === "json";
  return /^\s*(?:\{\s*["}]|\[\s*[{[\]])/.test(block.chars.slice(start)) || /\.(?:jsonl?|ndjson)(?:\.gz)?$/i.test(path);
}

function jsonRecords({ block: { chars }, start, newline }: Head, options: FileOptions): Records {
  const first = skipSpace(chars, start, chars.length);
  const [line = "", ...rest] = chars
    .slice(first)
    .split(newline, 20)
    .map((text) => text.trim());
  const arrayOnEachLine = line.endsWith("]") && rest.some((text) => text.startsWith("["));
  const indented = line === "{" && !rest[0]?.startsWith("{");
  const kind = line.startsWith("[") && !arrayOnEachLine ? "array" : indented ? "sequence" : "lines";
  const read = jsonReader(options);
  return { kind, firstOffset: kind === "array" ? first : start, framer: () => new JsonFramer(kind, newline, read) };
}

function csvRecords(head: Head, options: FileOptions, warn: (message: string) => void): Records {
  const table = findTable(head, options);
  // With no rows there is nothing to frame, and any framer will do.
  if (!table) return { ...jsonRecords(head, options), firstOffset: head.block.bytes.length };
  const { delimiter, header, title, sample } = table;
  if (title.length > 0 && !options.columns && options.header === undefined) {
    warn(`starts with ${show(title[0]!.cells[0])}, which is taken for a title; if that is wrong, set header`);
  }
  const alwaysQuoted = header?.allQuoted && sample.every((row) => row.allQuoted);
  const fields = placeFields(table, options).map((field) => ({ ...field, alwaysQuoted }));
  const spelling = sampledSpelling(options, fields, sample, delimiter);
  const read = rowReader(fields, header?.cells.length ?? fields.length, spelling, options.schema);
  const headerLine = header && Buffer.from(head.block.bytes.subarray(header.start, header.end)).toString("latin1");
  return {
    kind: "csv",
    firstOffset: header?.end ?? head.start,
    framer: () => new CsvFramer(delimiter, head.newline, headerLine, read),
  };
}

function placeFields({ header, sample }: CsvTable, { columns }: FileOptions): PlacedField[] {
  if (columns)
    return fieldsOf(columns).map((field, cell) => ({ ...field, cell: header ? cellOf(field, header) : cell }));
  const names = header!.cells.map((name, cell) => name || `column${cell + 1}`);
  const repeated = names.find((name, cell) => names.indexOf(name) !== cell);
  if (repeated !== undefined) throw new BadValue(`the header has ${show(repeated)} twice; rename one of them`);
  return names.map((name, cell) => inferredField(name, cell, sample));
}
