import { readFileSync } from "node:fs";
import type { KafkaBound, KafkaMessage, KafkaOptions } from "#connectors/kafka/options";
import { kafkaSink } from "#connectors/kafka/sink";
import { kafkaSource } from "#connectors/kafka/source";
import type { Expression } from "../expression/expression.js";
import { BIGINT, type Field, INT, STRING, TIMESTAMP_LTZ } from "../type/type.js";
import type { Connector, ConnectorFactory } from "./connector.js";
import { formatOf } from "./format.js";
import { HEADERS, OUTGOING_FORMAT, type Outgoing, outgoing } from "./message.js";
import type { Options } from "./options.js";

const utf8 = (bytes: Uint8Array | null): string | null => bytes && Buffer.from(bytes).toString();

const METADATA: Connector["metadata"] = {
  topic: { type: STRING, read: (message: KafkaMessage) => message.topic },
  partition: { type: INT, read: (message: KafkaMessage) => message.partition },
  offset: { type: BIGINT, read: (message: KafkaMessage) => message.offset },
  timestamp: { type: TIMESTAMP_LTZ, read: (message: KafkaMessage) => message.timestamp, writable: true },
  key: { type: STRING, read: (message: KafkaMessage) => utf8(message.key) },
  headers: {
    type: HEADERS,
    read: (message: KafkaMessage) =>
      new Map(Object.entries(message.headers).map(([name, value]) => [name, utf8(value)])),
    writable: true,
  },
};

export const kafka: ConnectorFactory = (options, { fields }) => {
  const cluster = clusterOf(options);
  const pattern = options.text("topic-pattern");
  const topics = pattern === undefined ? options.required("topic", "events").split(";") : [];
  const format = formatOf(options, fields, options.raw("value.format") === undefined ? "format" : "value.format");
  const keyOf = messageKey(options, fields);
  const reset = options.choice("properties.auto.offset.reset", ["earliest", "latest", "none"]) ?? "none";
  const startMode =
    options.choice("scan.startup.mode", [
      "earliest-offset",
      "latest-offset",
      "group-offsets",
      "timestamp",
      "specific-offsets",
    ]) ?? "group-offsets";
  const endMode =
    options.choice("scan.bounded.mode", [
      "unbounded",
      "latest-offset",
      "group-offsets",
      "timestamp",
      "specific-offsets",
    ]) ?? "unbounded";
  const reading = {
    group: options.text("properties.group.id"),
    start: startMode === "earliest-offset" ? ("earliest" as const) : boundOf(options, "scan.startup", startMode),
    end: endMode === "unbounded" ? undefined : boundOf(options, "scan.bounded", endMode),
    fallback: reset === "none" ? (startMode === "group-offsets" ? "fail" : "earliest") : reset,
    discoverEvery: options.milliseconds("scan.topic-partition-discovery.interval"),
  } as const;
  const compression = options.choice("properties.compression.type", ["none", "gzip", "snappy", "lz4"]);
  const writing = {
    compression,
    transactionTimeout: options.integer("properties.transaction.timeout.ms", 1),
    transactionalIdPrefix: options.text("sink.transactional-id-prefix"),
  };
  // Exactly once keeps the weaker promises too.
  options.choice("sink.delivery-guarantee", ["exactly-once", "at-least-once", "none"]);
  options.choice("sink.partitioner", ["default"]);
  options.choice("properties.isolation.level", ["read_committed"]);
  options.needless(
    /^properties\.(acks|retries|linger\.ms|batch\.size|buffer\.memory|enable\.(auto\.commit|idempotence)|(fetch|max|session|request|heartbeat|auto\.commit)\..*)$/,
    "it tunes Kafka's Java client",
  );
  return {
    metadata: METADATA,
    refusesKey: true,
    reading: { onBadRecord: format.onBadRecord },
    source(rows) {
      if (reading.start === "group" && !reading.group)
        options.reject(
          "scan.startup.mode",
          "is 'group-offsets', the default, which needs 'properties.group.id'; give that, or choose 'earliest-offset'",
        );
      return kafkaSource({
        ...cluster,
        ...reading,
        ...format.messageOptions(rows),
        topic: pattern === undefined ? topics : patternOf(options, pattern),
      });
    },
    target(values, metadata) {
      if (topics.length !== 1) options.reject("topic", "must name one topic for a table that is written");
      const sink = kafkaSink<Outgoing>({
        ...cluster,
        ...writing,
        topic: topics[0],
        format: OUTGOING_FORMAT,
        key: keyOf && (({ key }) => key),
        timestamp: metadata.has("timestamp") ? ({ timestamp }) => timestamp ?? Date.now() : undefined,
        headers: metadata.has("headers") ? ({ headers }) => Object.fromEntries(headers ?? []) : undefined,
      });
      return { sink, record: outgoing(format.write(values), metadata, keyOf?.(values)) };
    },
  };
};

function patternOf(options: Options, pattern: string): RegExp {
  try {
    return new RegExp(pattern);
  } catch {
    return options.reject("topic-pattern", "must be a regular expression");
  }
}

/** The key's fields are in the value too, so only a writer has to know of them. */
function messageKey(
  options: Options,
  fields: readonly Field[],
): ((values: readonly Expression[]) => Expression) | undefined {
  options.choice("value.fields-include", ["ALL"]);
  const name = options.choice("key.format", ["json", "csv", "raw"]);
  if (name === undefined) return undefined;
  const places = options
    .required("key.fields", "id")
    .split(";")
    .map((wanted) => fields.findIndex((field) => field.name === wanted.trim()));
  if (places.includes(-1)) options.reject("key.fields", "must list columns of the table, with semicolons between");
  if (name !== "raw") {
    const format = formatOf(
      options,
      places.map((place) => fields[place]),
      "key.format",
    );
    return (values) => format.write(places.map((place) => values[place]));
  }
  if (places.length > 1 || fields[places[0]].type.kind !== "STRING")
    options.reject("key.fields", "must be one STRING column for a raw key");
  return (values) => values[places[0]];
}

function boundOf(options: Options, prefix: string, mode: string): KafkaBound {
  if (mode === "latest-offset" || mode === "group-offsets") return mode === "latest-offset" ? "latest" : "group";
  if (mode === "timestamp") {
    options.required(`${prefix}.timestamp-millis`, "1709287200000");
    return { time: options.integer(`${prefix}.timestamp-millis`)! };
  }
  const example = "partition:0,offset:42;partition:1,offset:300";
  const pairs = options
    .required(`${prefix}.specific-offsets`, example)
    .split(";")
    .map(
      (pair) =>
        /^partition:(\d+),offset:(\d{1,15})$/.exec(pair.trim()) ??
        options.reject(`${prefix}.specific-offsets`, `must look like '${example}'`),
    );
  return { offsets: Object.fromEntries(pairs.map(([, partition, offset]) => [partition, Number(offset)])) };
}

function clusterOf(options: Options): KafkaOptions {
  const brokers = options.required("properties.bootstrap.servers", "localhost:9092").replaceAll(";", ",");
  const protocol =
    options.choice("properties.security.protocol", ["PLAINTEXT", "SSL", "SASL_PLAINTEXT", "SASL_SSL"]) ?? "PLAINTEXT";
  const mechanism = options.choice("properties.sasl.mechanism", ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"]);
  const clientId = options.text("properties.client.id");
  if (!protocol.startsWith("SASL"))
    options.needless(/^properties\.sasl\./, "'properties.security.protocol' does not ask for SASL");
  if (!protocol.endsWith("SSL"))
    options.needless(/^properties\.ssl\./, "'properties.security.protocol' does not ask for SSL");
  return {
    brokers,
    clientId,
    sasl: protocol.startsWith("SASL")
      ? {
          mechanism: mechanism ?? options.reject("properties.sasl.mechanism", "is needed for SASL, as in 'PLAIN'"),
          ...loginOf(options),
        }
      : undefined,
    tls: protocol.endsWith("SSL") ? tlsOf(options) : undefined,
  };
}

/** The line is taken apart before ${NAME} is replaced, so a password may hold quotes. */
function loginOf(options: Options): { username: string; password: string } {
  const key = "properties.sasl.jaas.config";
  const whole = options.required(
    key,
    'org.apache.kafka.common.security.plain.PlainLoginModule required username="…" password="…";',
  );
  const inParts = options.raw(key)!.includes("LoginModule");
  const pairs = (inParts ? options.raw(key)! : whole).matchAll(
    /\b(\w{1,40})\s*=\s*(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|([^\s;]+))/g,
  );
  const values = new Map(
    Array.from(pairs, ([, name, quoted, single, bare]) => [name, quoted?.replace(/\\(.)/g, "$1") ?? single ?? bare]),
  );
  const [username, password] = ["username", "password"].map((name) => {
    const value =
      values.get(name) ??
      options.reject(key, `needs ${name}="…"; only logins with a name and a password are supported`);
    return inParts ? options.expand(key, value) : value;
  });
  return { username, password };
}

function tlsOf(options: Options): KafkaOptions["tls"] {
  const ssl = (name: string): string | undefined => options.text(`properties.ssl.${name}`);
  options.choice("properties.ssl.keystore.type", ["PEM"]);
  const isPem = options.choice("properties.ssl.truststore.type", ["PEM"]);
  options.needless(/^properties\.ssl\.endpoint\.identification\.algorithm$/, "the broker's name is always checked");
  const location = ssl("truststore.location");
  if (location !== undefined && !isPem)
    options.reject(
      "properties.ssl.truststore.location",
      "must be a PEM file, with 'properties.ssl.truststore.type' = 'PEM'",
    );
  let ca = ssl("truststore.certificates");
  try {
    if (location !== undefined) ca = readFileSync(location, "utf8");
  } catch {
    options.reject("properties.ssl.truststore.location", "names a file that cannot be read");
  }
  return { ca, cert: ssl("keystore.certificate.chain"), key: ssl("keystore.key"), passphrase: ssl("key.password") };
}
