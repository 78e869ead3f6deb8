import { nanos } from "nats";
import { afterAll, beforeAll, onTestFinished, test } from "vitest";
import { type JetStream, startJetStream } from "../support/jetstream.js";
import { startRelay } from "../support/relay.js";
import { range } from "./drive.js";
import { firesWithFewPartitions, survivesFailures } from "./pipelines.js";

const DUPLICATE_WINDOW_MS = 200;

let nats: JetStream;
beforeAll(async () => {
  nats = await startJetStream();
});
afterAll(() => nats?.stop());

async function newInput(partitions) {
  const stream = await nats.createStream();
  const subjects = range(0, partitions).map((partition) => `${stream}.${partition}`);
  return {
    from: ["jetstreamSource", { url: nats.url, stream, subjects }],
    feed: (events) => nats.publish(events.map(([partition, text]) => [subjects[partition], text])),
  };
}

test("JetStream to JetStream is exactly-once through kill -9, a long outage and a crash of the server", async () => {
  const stream = await nats.createStream({ duplicate_window: nanos(DUPLICATE_WINDOW_MS) });
  const relay = await startRelay(nats.port);
  onTestFinished(relay.close);
  const url = nats.url.replace(`:${nats.port}`, `:${relay.port}`);
  await survivesFailures({
    ...(await newInput(3)),
    to: ["jetstreamSink", { url, stream, subject: `${stream}.totals` }],
    relay,
    read: async () => (await nats.read(stream)).map((message) => message.json()),
    servers: [nats],
    outageMs: 5 * DUPLICATE_WINDOW_MS,
  });
}, 300_000);

test("windows fire with one subject or with empty ones, and a malformed message is set aside", () =>
  firesWithFewPartitions(newInput));
