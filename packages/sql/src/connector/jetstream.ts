import type { JetStreamMessage } from "#connectors/jetstream/options";
import { jetstreamSink } from "#connectors/jetstream/sink";
import { jetstreamSource } from "#connectors/jetstream/source";
import { BIGINT, STRING, TIMESTAMP_LTZ } from "../type/type.js";
import type { Connector, ConnectorFactory } from "./connector.js";
import { formatOf } from "./format.js";
import { HEADERS, OUTGOING_FORMAT, type Outgoing, outgoing } from "./message.js";
import type { Options } from "./options.js";

const METADATA: Connector["metadata"] = {
  subject: { type: STRING, read: (message: JetStreamMessage) => message.subject },
  sequence: { type: BIGINT, read: (message: JetStreamMessage) => message.sequence },
  timestamp: { type: TIMESTAMP_LTZ, read: (message: JetStreamMessage) => message.timestamp },
  headers: {
    type: HEADERS,
    read: (message: JetStreamMessage) => new Map(Object.entries(message.headers)),
    writable: true,
  },
};

/** Flink has no such connector. The options are named after those it has for Kafka. */
export const jetstream: ConnectorFactory = (options, { fields }) => {
  const server = {
    url: options.required("url", "nats://localhost:4222"),
    stream: options.required("stream", "EVENTS"),
    creds: options.text("creds"),
    tlsCa: options.text("tls.ca"),
    tlsCert: options.text("tls.cert"),
    tlsKey: options.text("tls.key"),
  };
  const subjects = options.text("subject")?.split(";");
  const format = formatOf(options, fields);
  const startMode =
    options.choice("scan.startup.mode", ["earliest-offset", "latest-offset", "timestamp", "sequence"]) ??
    "earliest-offset";
  const endMode =
    options.choice("scan.bounded.mode", ["unbounded", "latest-offset", "timestamp", "sequence"]) ?? "unbounded";
  const start = startMode === "earliest-offset" ? "earliest" : boundOf(options, "scan.startup", startMode);
  const end = endMode === "unbounded" ? undefined : boundOf(options, "scan.bounded", endMode);
  const guarantee = options.choice("sink.delivery-guarantee", ["exactly-once", "at-least-once"]);
  const create = options.flag("sink.create-stream");
  return {
    metadata: METADATA,
    refusesKey: true,
    reading: { onBadRecord: format.onBadRecord },
    source: (rows) => jetstreamSource({ ...server, subjects, start, end, ...format.messageOptions(rows) }),
    target(values, metadata) {
      if (subjects?.length !== 1) return options.reject("subject", "must name one subject for a table that is written");
      const sink = jetstreamSink<Outgoing>({
        ...server,
        guarantee,
        subject: subjects[0],
        create: create ? { subjects } : undefined,
        format: OUTGOING_FORMAT,
        headers: metadata.has("headers")
          ? ({ headers }) => Object.fromEntries(Array.from(headers ?? [], ([name, value]) => [name, value ?? ""]))
          : undefined,
      });
      return { sink, record: outgoing(format.write(values), metadata) };
    },
  };
};

function boundOf(options: Options, prefix: string, mode: string): "latest" | { time: number } | { sequence: number } {
  if (mode === "latest-offset") return "latest";
  const key = `${prefix}.${mode === "timestamp" ? "timestamp-millis" : "sequence"}`;
  options.required(key, mode === "timestamp" ? "1709287200000" : "1");
  return mode === "timestamp" ? { time: options.integer(key)! } : { sequence: options.integer(key, 1)! };
}
