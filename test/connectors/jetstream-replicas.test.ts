import { jetstreamSink, jetstreamSource } from "millrace/connectors";
import { expect, onTestFinished, test } from "vitest";
import { startJetStream } from "../support/jetstream.js";
import { openFirst, openWriter, range } from "./drive.js";

test("a stream on three servers is written and read exactly once while its leader is killed", async () => {
  const nats = await startJetStream({ servers: 3 });
  onTestFinished(nats.stop);
  const stream = await nats.createStream();
  const url = nats.members.map(({ port }) => nats.url.replace(`:${nats.port}`, `:${port}`)).join();
  const { cluster } = await nats.manage((manager) => manager.streams.info(stream));
  const sink = jetstreamSink({ url, stream, subject: `${stream}.out` });
  await sink.check({});
  const reader = await openFirst(jetstreamSource({ url, stream }));
  const writers = await Promise.all([0, 1].map((subtask) => openWriter(sink, { subtask })));
  const shareOf = (subtask) => range(0, 20_000).filter((n) => n % 2 === subtask);

  const commits = Promise.all(writers.map((writer, subtask) => writer.publish(1, shareOf(subtask))));
  const before = await reader.take(3000);
  await nats.members[Number(cluster.leader)].crash();
  const [after] = await Promise.all([reader.take(17_000), commits]);

  const found = [...before.values, ...after.values, ...(await reader.take()).values];
  for (const subtask of [0, 1]) expect(found.filter((n) => n % 2 === subtask)).toEqual(shareOf(subtask));
});
