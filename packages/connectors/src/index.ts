// The `millrace/connectors` entry.

export type { Sink, Source, Split, SplitReader } from "#runtime";
export { fileSink } from "./files/file-sink.js";
export { files } from "./files/files.js";
export type { FileOptions } from "./files/options.js";
export type { Column, Columns, RecordOf } from "./format/columns.js";
export { csv, type Format, json, msgpack, raw } from "./format/format.js";
export type { LineOptions } from "./format/lines.js";
export type { ReadOptions } from "./format/read-options.js";
export type { JetStreamMessage, JetStreamSinkOptions, JetStreamSourceOptions } from "./jetstream/options.js";
export { jetstreamSink } from "./jetstream/sink.js";
export { jetstreamSource } from "./jetstream/source.js";
export type { KafkaMessage, KafkaSinkOptions, KafkaSourceOptions } from "./kafka/options.js";
export { kafkaSink } from "./kafka/sink.js";
export { kafkaSource } from "./kafka/source.js";
export type { PostgresSinkOptions } from "./postgres/options.js";
export { postgresSink } from "./postgres/sink.js";
export { print } from "./print/print.js";
export { writeAll } from "./remote/write-all.js";
