import { Packr } from "msgpackr";
import { FatalError, messageOf, UsageError } from "#runtime";
import { BadValue, MAX_NESTING, MAX_RECORD_BYTES, show, tooDeep, tooLong } from "./bad-value.js";
import { type Columns, fieldsOf, type RecordOf } from "./columns.js";
import { delimiterByte, rowReader } from "./csv-reader.js";
import { CsvRow } from "./csv-row.js";
import { CsvWriter } from "./csv-writer.js";
import { jsonReader, toJson } from "./json-text.js";
import { objectReader } from "./object-reader.js";
import { checkReadOptions, type ReadOptions, type WithColumns, type WithSchema } from "./read-options.js";
import { decodeUtf8, TextBlock } from "./text-block.js";

/** One message's bytes to one value, and back. */
export interface Format<T> {
  readonly name: string;
  /**
   * Whatever this throws, other than a FatalError, makes the message a bad record with that reason. The value
   * shares no memory with `bytes`.
   */
  decode(bytes: Uint8Array): T;
  encode(value: T): Uint8Array;
}

export interface CsvOptions extends ReadOptions {
  /** Default: a comma. */
  readonly delimiter?: string;
}

/** JSON in UTF-8. */
export function json<T>(options: WithSchema<ReadOptions, T>): Format<T>;
export function json<const C extends Columns>(options: WithColumns<ReadOptions, C>): Format<RecordOf<C>>;
export function json<T = unknown>(options?: ReadOptions): Format<T>;
export function json(options: ReadOptions = {}): Format<unknown> {
  checkReadOptions(options);
  const read = jsonReader(options);
  return {
    name: "json",
    decode: (bytes) => read(decodeUtf8(messageBody(bytes))),
    encode: (value) => Buffer.from(toJson(value)),
  };
}

/** One row of CSV in each message. There is no header, so `columns` lists every cell, in order. */
export function csv<T>(options: WithSchema<WithColumns<CsvOptions, Columns>, T>): Format<T>;
export function csv<const C extends Columns>(options: WithColumns<CsvOptions, C>): Format<RecordOf<C>>;
export function csv(options: CsvOptions): Format<unknown> {
  if (!options?.columns) throw new UsageError("a CSV message has no header; list its cells in the columns option");
  checkReadOptions(options);
  const delimiter = delimiterByte(options.delimiter ?? ",");
  const fields = fieldsOf(options.columns).map((field, cell) => ({ ...field, cell }));
  const read = rowReader(fields, fields.length, options, options.schema);
  const row = new CsvRow(delimiter);
  // Messages are read by programs, not spreadsheets, so their text is left exactly as it is.
  const writer = new CsvWriter(Object.keys(options.columns), String.fromCharCode(delimiter), false);
  return {
    name: "csv",
    decode(bytes) {
      const block = new TextBlock(messageBody(bytes));
      const end = row.scan(block, 0, true);
      if (block.chars.slice(end).trim() !== "") throw new BadValue("the message holds more than one row");
      return read(row);
    },
    encode: (value) => Buffer.from(writer.row(value)),
  };
}

/** Standard MessagePack, which any language can read. */
export function msgpack<T>(options: WithSchema<ReadOptions, T>): Format<T>;
export function msgpack<const C extends Columns>(options: WithColumns<ReadOptions, C>): Format<RecordOf<C>>;
export function msgpack<T = unknown>(options?: ReadOptions): Format<T>;
export function msgpack(options: ReadOptions = {}): Format<unknown> {
  checkReadOptions(options);
  const read = objectReader(options);
  const packr = new Packr({
    useRecords: false,
    mapsAsObjects: true,
    variableMapSize: true,
    encodeUndefinedAsNil: true,
    copyBuffers: true,
    // A number where that is exact, else a bigint. The library documents "auto", but its types lack it.
    int64AsType: "auto" as "bigint",
    structuredClone: false,
  });
  const unpack = (bytes: Uint8Array): unknown => {
    try {
      return packr.unpack(bytes);
    } catch (error) {
      throw new BadValue(`it is not MessagePack: ${messageOf(error).slice(0, 100)}`);
    }
  };
  return {
    name: "msgpack",
    decode(bytes) {
      const value = unpack(withinLimit(bytes));
      if (bytes.length > MAX_NESTING && deeperThan(MAX_NESTING, value)) throw tooDeep();
      return read(value);
    },
    // What `pack` returns is a view of a buffer that it goes on using.
    encode: (value) => new Uint8Array(packr.pack(value)),
  };
}

/** The message's bytes, as they are. */
export function raw(): Format<Uint8Array> {
  return {
    name: "raw",
    decode: (bytes) => new Uint8Array(withinLimit(bytes)),
    encode(value) {
      if (value instanceof Uint8Array) return value;
      throw new FatalError(`the raw format writes a Uint8Array, and was given ${show(value)}; encode it first`);
    },
  };
}

function withinLimit(bytes: Uint8Array): Uint8Array {
  if (bytes.length > MAX_RECORD_BYTES) throw tooLong();
  return bytes;
}

/** A text message without its byte-order mark. */
function messageBody(bytes: Uint8Array): Uint8Array {
  return withinLimit(bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf ? bytes.subarray(3) : bytes);
}

function deeperThan(levels: number, value: unknown): boolean {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return false;
  return levels === 0 || Object.values(value).some((inner) => deeperThan(levels - 1, inner));
}
