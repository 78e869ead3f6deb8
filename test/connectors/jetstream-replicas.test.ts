import { jetstreamSink, jetstreamSource, writeAll } from "millrace/connectors";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type JetStream, startJetStream } from "../support/jetstream.js";
import { openFirst, openWriter, range } from "./drive.js";

let nats: JetStream;
let url: string;
beforeAll(async () => {
  nats = await startJetStream({ servers: 3 });
  url = nats.members.map(({ port }) => nats.url.replace(`:${nats.port}`, `:${port}`)).join();
});
afterAll(() => nats?.stop());

const infoOf = (stream) => nats.manage((manager) => manager.streams.info(stream));

/** Three writers race for the stream's sequences. `midway` is called once a tenth has been read. */
async function writeAndRead(stream, count, midway = async () => {}) {
  const sink = jetstreamSink({ url, stream, subject: `${stream}.out` });
  await sink.check({});
  const reader = await openFirst(jetstreamSource({ url, stream }));
  const writers = await Promise.all(range(0, 3).map((subtask) => openWriter(sink, { subtask })));
  const shareOf = (subtask) => range(0, count).filter((n) => n % 3 === subtask);

  const commits = Promise.all(writers.map((writer, subtask) => writer.publish(1, shareOf(subtask))));
  const before = await reader.take(count / 10);
  await midway();
  const [after] = await Promise.all([reader.take(count - count / 10), commits]);

  const found = [...before.values, ...after.values, ...(await reader.take()).values];
  for (const subtask of range(0, 3)) expect(found.filter((n) => n % 3 === subtask)).toEqual(shareOf(subtask));
}

test("a replicated stream that the sink creates takes atomic batches", async () => {
  const create = { subjects: ["made.>"], replicas: 3 };
  await writeAll(jetstreamSink({ url, stream: "made", subject: "made.out", create }), [1, 2]);
  const batchPlaces = (await nats.read("made")).map((message) => message.headers.get("Nats-Batch-Sequence"));
  expect(batchPlaces).toEqual(["1", "2"]);
});

test("rival writers keep their order on a replicated stream with no atomic batches", async () =>
  writeAndRead(await nats.createStream(), 300));

test("a replicated stream is written and read exactly once while its leader is killed", async () => {
  const stream = await nats.createStream({ allow_atomic: true });
  const { cluster } = await infoOf(stream);
  await writeAndRead(stream, 10_000, nats.members[Number(cluster.leader)].crash);
}, 300_000);
