import type { Format } from "../format/format.js";
import type { MessageSourceOptions } from "../remote/messages.js";

/** Where a stream is, and how to get in. */
export interface JetStreamOptions {
  /** `nats://host:4222` or `tls://host:4222`, with `user:password@` or `token@` if needed. Join several with commas. */
  readonly url: string;
  /** The path of a .creds file. */
  readonly creds?: string;
  /** The path of a PEM file with the authority to trust. */
  readonly tlsCa?: string;
  /** Paths of PEM files with this client's certificate and key. */
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  readonly stream: string;
}

/** What is known of a message besides its value. */
export interface JetStreamMessage {
  readonly subject: string;
  readonly sequence: number;
  /** When the server stored it, in epoch milliseconds. */
  readonly timestamp: number;
  /** The first value of each header. */
  readonly headers: Record<string, string>;
}

export interface JetStreamSourceOptions<Value, T = Value>
  extends JetStreamOptions,
    MessageSourceOptions<Value, T, JetStreamMessage> {
  /** Subjects or wildcards that do not overlap. Each is read on its own, in parallel. Default: one reader for the whole stream. */
  readonly subjects?: readonly string[];
  /** Where a new run begins. Default: "earliest". */
  readonly start?: "earliest" | "latest" | { readonly sequence: number } | { readonly time: number | Date };
  /** Makes the source end: after what the stream holds at the start, or before this sequence or time. */
  readonly end?: "latest" | { readonly sequence: number } | { readonly time: number | Date };
}

export interface JetStreamSinkOptions<T> extends JetStreamOptions {
  /** One of the stream's subjects, or a function that picks one for each record. */
  readonly subject: string | ((value: T) => string);
  /** Default: `json()`. */
  readonly format?: Format<T>;
  readonly headers?: (value: T) => Readonly<Record<string, string>>;
  /** Creates the stream with these subjects if it is missing. */
  readonly create?: { readonly subjects: readonly string[]; readonly replicas?: number };
  /** "at-least-once" publishes without waiting for a checkpoint, and may repeat messages after a failure. */
  readonly guarantee?: "exactly-once" | "at-least-once";
}
