import { kafkaSink, raw, writeAll } from "millrace/connectors";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { openWriter, range, refusal } from "../connectors/drive.js";
import { serverSinkContract } from "../connectors/sink-contract.js";
import { type Kafka, startKafka } from "../support/kafka.js";
import { startRelay } from "../support/relay.js";

let kafka: Kafka;
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(() => kafka?.stop());

const sinkOf = (topic, options = {}) => kafkaSink({ brokers: kafka.brokers, topic, ...options });

async function newTarget(options = {}) {
  const topic = await kafka.createTopic(3);
  const relay = await startRelay(kafka.ports.RELAYED, kafka.relayPort);
  onTestFinished(relay.close);
  return {
    server: kafka,
    relay,
    topic,
    sink: sinkOf(topic),
    relayed: sinkOf(topic, { brokers: `127.0.0.1:${relay.port}`, ...options }),
    read: async () => (await kafka.consume(topic)).map((message) => JSON.parse(message.value)),
    settled: () => kafka.settled(),
  };
}

/** The topic's committed messages, once every commit has reached its partitions. */
async function committed(topic) {
  await kafka.settled();
  return kafka.consume(topic);
}

serverSinkContract(newTarget);

test("commits after the broker has timed out and aborted its transaction", async () => {
  const { relayed, relay, topic } = await newTarget({ transactionTimeout: "3s" });
  const writer = await openWriter(relayed);
  await writer.publish(1, [0]);
  const held = relay.holdAfter(400_000);
  const commit = writer.publish(2, range(1, 60_000));
  await held;
  await kafka.settled();
  const aborted = (await kafka.consume(topic, "read_uncommitted")).length - 1;
  expect(aborted).toBeGreaterThan(0);
  expect(await kafka.consume(topic)).toHaveLength(1);
  relay.release();
  await commit;
  expect((await committed(topic)).map((message) => Number(message.value)).sort((a, b) => a - b)).toEqual(
    range(0, 60_000),
  );
});

test("finds its marker while another writer's transaction is open", async () => {
  const { sink } = await newTarget();
  const writer = await openWriter(sinkOf(await kafka.createTopic(1)));
  const prepared = await writer.prepare(1, ["once"]);
  const settings = { "transactional.id": "another writer" };
  await sink.check({});
  await kafka.ask("begin", { settings });
  await kafka.produce("millrace-commits", [{ key: "another", value: "{}" }], settings);
  await writer.commit(prepared);
  await (await openWriter(sink)).commit(prepared);
  await kafka.ask("abort", { settings });
  expect(await committed(prepared.pending.topic)).toMatchObject([{ value: '"once"' }]);
});

test("puts each key where Kafka's Java client would", async () => {
  const [ours, theirs] = [await kafka.createTopic(7), await kafka.createTopic(7)];
  const keys = range(0, 200).map((n) => `${"é€😀k".slice(0, n % 3)}${n ** (n % 5)}-${n}`);
  await writeAll(sinkOf(ours, { key: (key) => key }), keys);
  await kafka.produce(
    theirs,
    keys.map((key) => ({ key, value: "" })),
  );
  const places = async (topic) =>
    Object.fromEntries((await committed(topic)).map((each) => [each.key, each.partition]));
  const expected = await places(theirs);
  expect(Object.keys(expected)).toHaveLength(200);
  expect(await places(ours)).toEqual(expected);
});

test.each(["none", "gzip", "snappy", "lz4"])("writes keys, headers and timestamps with %s", async (compression) => {
  const topic = `made-${compression}`;
  const timeOf = (n) => (n % 2 === 0 ? 1e12 + n : n);
  const sink = sinkOf(topic, {
    compression,
    create: { partitions: 1 },
    key: (n) => (n === 0 ? null : `k${n}`),
    headers: (n) => ({ ünï: `h${n}`, none: null }),
    timestamp: timeOf,
  });
  await writeAll(sink, range(0, 10_000));
  const expected = range(0, 10_000).map((n) => ({
    partition: 0,
    offset: n,
    timestamp: timeOf(n),
    key: n === 0 ? null : `k${n}`,
    value: `${n}`,
    headers: { ünï: `h${n}`, none: null },
  }));
  expect(await committed(topic)).toEqual(expected);
});

test("refuses what the topic would, before it reaches a checkpoint", async () => {
  const topic = await kafka.createTopic(1, { "max.message.bytes": "2000", "cleanup.policy": "compact" });
  const write = async (options, value) =>
    (await openWriter(sinkOf(topic, { key: () => "k", ...options }))).write([value]);
  await expect(write({ format: raw() }, new Uint8Array(2000))).rejects.toThrow("max.message.bytes");
  await expect(write({ key: undefined }, 1)).rejects.toThrow("the topic is compacted");
  await expect(write({ key: (n) => n }, 1)).rejects.toThrow("give text or a Uint8Array");
  await expect(write({ timestamp: () => Date.now() + 1e9 }, 1)).rejects.toThrow("message.timestamp.after.max.ms");
  await writeAll(sinkOf(topic, { key: String }), range(0, 1000));
  expect(await committed(topic)).toHaveLength(1000);
});

test("refuses a job whose topic is missing or cannot be made", async () => {
  expect(await refusal(() => sinkOf("absent"))).toContain('no topic "absent"');
  expect(await refusal(() => sinkOf("absent", { create: { partitions: 1, replicas: 3 } }))).toContain(
    "no more replicas",
  );
  expect(await refusal(() => sinkOf("two words"))).toContain("not the name of a Kafka topic");
});
