// The flags of the web labs.
import type { OptionsOf } from "millrace";
import { outputOptions } from "../output.js";
import { spellingOptions } from "../spelling.js";
import { DEFAULT_COUNT } from "./events.js";

export const DEFAULT_TOPIC = "web-events";

export const webOptions = {
  count: { type: "integer", min: 0, help: `generate events 1 to this number (default: ${DEFAULT_COUNT})` },
  events: { type: "string", help: "read events from this CSV or JSON file, folder or glob" },
  kafka: { type: "string", help: "read events from these Kafka brokers, as host:port[,…]" },
  topic: { type: "string", help: `the Kafka topic (default: ${DEFAULT_TOPIC})` },
  stream: { type: "string", help: "read events from this JetStream stream" },
  streamUrl: { type: "string", env: "NATS_URL", help: "the NATS server that has the stream" },
  endless: { type: "boolean", help: "never end: go on generating, or wait for new files or messages" },
  rate: { type: "number", help: "at most this many events a second" },
  outOfOrder: { type: "duration", help: "how late events may be (default: 15s, or no limit for files that end)" },
  postgres: { type: "string", help: "write to tables in this database, as postgres://user:password@host/name" },
  ...outputOptions,
  ...spellingOptions,
} as const;

export type WebOptions = OptionsOf<typeof webOptions>;
