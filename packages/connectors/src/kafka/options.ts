import type { Duration } from "#runtime";
import type { Format } from "../format/format.js";
import type { MessageSourceOptions } from "../remote/messages.js";

/** Where a Kafka cluster is, and how to get in. */
export interface KafkaOptions {
  /** One or more of `host:port`, as a list or joined by commas. */
  readonly brokers: string | readonly string[];
  readonly sasl?: {
    readonly mechanism: "PLAIN" | "SCRAM-SHA-256" | "SCRAM-SHA-512";
    readonly username: string;
    readonly password: string;
  };
  /** True trusts the usual authorities. `ca`, `cert` and `key` are PEM text. */
  readonly tls?:
    | boolean
    | { readonly ca?: string; readonly cert?: string; readonly key?: string; readonly passphrase?: string };
  /** Default: "millrace". */
  readonly clientId?: string;
}

/** What is known of a message besides its value. */
export interface KafkaMessage {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** Epoch milliseconds. */
  readonly timestamp: number;
  readonly key: Uint8Array | null;
  /** The last value of each header. */
  readonly headers: Record<string, Uint8Array | null>;
}

/** A place in each partition: its end, the group's offset, the first message at or after a time, or an offset by partition number. */
export type KafkaBound =
  "latest" | "group" | { readonly time: number | Date } | { readonly offsets: Readonly<Record<number, number>> };

export interface KafkaSourceOptions<Value, T = Value>
  extends KafkaOptions,
    MessageSourceOptions<Value, T, KafkaMessage> {
  /** A topic, several, or a pattern that whole names must match. */
  readonly topic: string | readonly string[] | RegExp;
  /** The consumer group that checkpointed offsets are reported to. Default: "millrace-" and the job's name. */
  readonly group?: string;
  /** Where a new run begins. Default: "earliest". */
  readonly start?: "earliest" | KafkaBound;
  /** Where to begin in a partition for which `start` gives no offset. Default: "earliest". */
  readonly fallback?: "earliest" | "latest" | "fail";
  /** Makes the source end before this place. */
  readonly end?: KafkaBound;
  /** How often a live source looks for new partitions and topics; 0 for never. Default: 30 s. */
  readonly discoverEvery?: Duration;
}

export interface KafkaSinkOptions<T> extends KafkaOptions {
  readonly topic: string;
  /** Default: `json()`. */
  readonly format?: Format<T>;
  /** Records with the same key go to the same partition: the one that Kafka's Java client would choose. */
  readonly key?: (value: T) => string | Uint8Array | null | undefined;
  readonly headers?: (value: T) => Readonly<Record<string, string | Uint8Array | null>>;
  /** The message's timestamp. Default: the time of writing. */
  readonly timestamp?: (value: T, eventTime: number) => number | Date;
  /** Default: "none". */
  readonly compression?: "none" | "gzip" | "snappy" | "lz4";
  /** Creates the topic if it is missing. `replicas` defaults to the broker's setting. */
  readonly create?: { readonly partitions: number; readonly replicas?: number };
  /** How long the broker waits for a commit whose worker has died. Default: 1 m. */
  readonly transactionTimeout?: Duration;
  /** Begins the ids of the sink's transactions, for clusters that grant rights by prefix. Default: "millrace". */
  readonly transactionalIdPrefix?: string;
}
