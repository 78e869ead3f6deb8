// The `millrace/connectors` entry.

export type { Sink, Source, Split, SplitReader } from "#runtime";
export { fileSink } from "./files/file-sink.js";
export type { Column, Columns, RecordOf } from "./format/columns.js";
export { csv, type Format, json, msgpack, raw } from "./format/format.js";
export type { LineOptions } from "./format/lines.js";
export type { ReadOptions } from "./format/read-options.js";
export { print } from "./print/print.js";
