import { randomBytes } from "node:crypto";
import { kafkaSink, kafkaSource, writeAll } from "millrace/connectors";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { listSplits, openFirst, openReader, PATIENTLY, range, readSplits, refusal } from "../connectors/drive.js";
import { KAFKA_LOGIN, type Kafka, startKafka } from "../support/kafka.js";

let kafka: Kafka;
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(() => kafka?.stop());

/** A topic of the numbers below `count`, dealt round its partitions, each stamped with that many seconds. */
async function numbers(count, partitions = 1, topicSettings = {}) {
  const topic = await kafka.createTopic(partitions, topicSettings);
  const messageOf = (n) => ({ partition: n % partitions, timestamp: 1000 * n, value: `${n}` });
  const add = (start, end, settings = {}) => kafka.produce(topic, range(start, end).map(messageOf), settings);
  await add(0, count);
  return { topic, add, source: (options = {}) => kafkaSource({ brokers: kafka.brokers, topic, ...options }) };
}

async function transaction(id) {
  const settings = { "transactional.id": id };
  await kafka.ask("begin", { settings });
  return { settings, end: (outcome) => kafka.ask(outcome, { settings }) };
}

test("reads each partition as a split of its own, in order", async () => {
  const { source } = await numbers(9000, 3);
  const expected = [0, 1, 2].map((partition) => range(0, 9000).filter((n) => n % 3 === partition));
  expect(await readSplits(source({ end: "latest" }))).toEqual(expected);
});

test("resumes from the middle of a batch, and follows new messages through a crash of the broker", async () => {
  const { source, add } = await numbers(100);
  const { position } = await (await openFirst(source())).take(40);
  const { take, warnings } = await openFirst(source(), position);
  expect((await take()).values).toEqual(range(40, 100));
  await kafka.crash();
  const rest = take(10);
  await expect.poll(() => warnings.join(), PATIENTLY).toContain("trying again");
  await kafka.restart();
  await add(100, 110);
  expect((await rest).values).toEqual(range(100, 110));
});

test("refuses a position that a later release saved", async () => {
  const source = (await numbers(1)).source();
  const [split] = await listSplits(source);
  await expect(openReader(source, { ...split, version: 2 }, 1)).rejects.toThrow("has format 2");
});

test("starts and ends at an offset, a time or the latest message", async () => {
  const { source, add } = await numbers(10);
  const [live, bounded] = [source({ start: "latest" }), source({ end: "latest" })];
  const [[fromLatest], [toLatest]] = [await listSplits(live), await listSplits(bounded)];
  await add(10, 20);
  expect((await (await openReader(live, fromLatest)).take(10)).values).toEqual(range(10, 20));
  expect(await (await openReader(bounded, toLatest)).take()).toMatchObject({ values: range(0, 10), done: true });
  expect(await readSplits(source({ start: { offsets: { 0: 3 } }, end: { offsets: { 0: 6 } } }))).toEqual([[3, 4, 5]]);
  expect(await readSplits(source({ start: { time: 4500 }, end: { time: new Date(8000) } }))).toEqual([[5, 6, 7]]);
  expect(await readSplits(source({ start: { time: 1e6 }, end: "latest" }))).toEqual([[]]);
  expect(await readSplits((await numbers(0)).source({ end: "latest" }))).toEqual([[]]);
});

test("gives keys, headers and timestamps, skips tombstones, and sets a malformed message aside", async () => {
  const { topic, source } = await numbers(0);
  await kafka.produce(topic, [
    { key: "ké", value: "1", timestamp: 1e12, headers: { trace: "abc" } },
    { key: "gone", value: null },
    { value: "{oops" },
    { value: "2", timestamp: 5 },
  ]);
  const bytes = (text) => new TextEncoder().encode(text);
  const map = (value, message) => ({ value, ...message });
  const { values, times, bad } = await (await openFirst(source({ map, end: "latest" }))).take();
  expect(values).toEqual([
    { value: 1, topic, partition: 0, offset: 0, timestamp: 1e12, key: bytes("ké"), headers: { trace: bytes("abc") } },
    { value: 2, topic, partition: 0, offset: 3, timestamp: 5, key: null, headers: {} },
  ]);
  expect(times).toEqual([1e12, 5]);
  expect(bad).toMatchObject([{ position: `topic ${topic}, partition 0, offset 2`, raw: bytes("{oops") }]);
});

test("takes the broker's time on a topic that stamps messages on arrival", async () => {
  const { topic, source } = await numbers(3, 1, { "message.timestamp.type": "LogAppendTime" });
  const { times } = await (await openFirst(source())).take(3);
  expect(times).toEqual((await kafka.consume(topic)).map((message) => message.timestamp));
  expect(times[0]).toBeGreaterThan(1e12);
});

test.each(["gzip", "snappy", "lz4"])("reads what Java compressed with %s, in batches of many blocks", async (codec) => {
  const { source, add } = await numbers(0);
  await add(0, 30_000, { "compression.type": codec, "batch.size": "1000000", "linger.ms": "60000" });
  expect(await readSplits(source({ end: "latest" }))).toEqual([range(0, 30_000)]);
});

describe("transactions", () => {
  test("are read only once committed, however they interleave", async () => {
    const { source, add } = await numbers(0);
    const [kept, dropped] = [await transaction("kept"), await transaction("dropped")];
    await add(0, 5, kept.settings);
    await add(100, 105, dropped.settings);
    await add(5, 10);
    const reader = await openFirst(source());
    expect((await reader.take()).values).toEqual([]);
    await dropped.end("abort");
    const again = await transaction("dropped");
    await add(10, 15, again.settings);
    await again.end("commit");
    await kept.end("commit");
    expect((await reader.take(15)).values).toEqual(range(0, 15));
    await kafka.settled();
    expect(await readSplits(source({ end: "latest" }))).toEqual([range(0, 15)]);
  });

  test("stay hidden when the abort marker is several fetches away, also from their middle", async () => {
    const { topic, source, add } = await numbers(1);
    const long = await transaction("long");
    const bulky = range(0, 40).map(() => ({ value: JSON.stringify(randomBytes(50_000).toString("hex")) }));
    await kafka.produce(topic, bulky, long.settings);
    await long.end("abort");
    await add(1, 2);
    await kafka.settled();
    expect(await readSplits(source({ end: "latest" }))).toEqual([[0, 1]]);
    expect((await (await openFirst(source({ end: "latest" }), 20)).take()).values).toEqual([1]);
  });
});

test("reads partitions and topics that appear later from their beginning", async () => {
  const { topic, source } = await numbers(2);
  const live = source({ topic: new RegExp(`${topic}(-more)?`), start: "latest" });
  expect(await listSplits(live)).toHaveLength(1);
  await kafka.ask("grow", { topic, partitions: 2 });
  await kafka.ask("create", { topic: `${topic}-more`, partitions: 1, settings: {} });
  await kafka.produce(topic, [{ partition: 1, value: "7" }]);
  const splits = await listSplits(live, true);
  expect(splits.map((split) => split.id).sort()).toEqual([`${topic}-more/0`, `${topic}/0`, `${topic}/1`]);
  const added = splits.find((split) => split.partition === 1);
  expect((await (await openReader(live, added)).take()).values).toEqual([7]);
});

test("reports checkpointed offsets to its group, where a later run can start", async () => {
  const { topic, source } = await numbers(10);
  const fromGroup = { group: "watchers", start: "group", end: "latest" };
  await expect(listSplits(source({ ...fromGroup, fallback: "fail" }))).rejects.toThrow("has no offset");
  expect(await readSplits(source({ ...fromGroup, fallback: "latest" }))).toEqual([[]]);
  const { reader, take } = await openFirst(source({ group: "watchers" }));
  const { position } = await take(6);
  await take(2);
  reader.committed(position);
  await expect.poll(() => kafka.ask("groupOffsets", { group: "watchers" }), PATIENTLY).toEqual({ [`${topic}-0`]: 6 });
  expect(await readSplits(source(fromGroup))).toEqual([[6, 7, 8, 9]]);
});

test("fails, or on request warns, when retention has removed unread messages", async () => {
  const { topic, source } = await numbers(10);
  await kafka.ask("trim", { topic, partition: 0, offset: 7 });
  const loss = `retention removed offsets 4 to 6 of partition 0 of the topic "${topic}" before they were read`;
  await expect((await openFirst(source(), 4)).take()).rejects.toThrow(loss);
  const lenient = await openFirst(source({ onDataLoss: "warn" }), 4);
  expect((await lenient.take()).values).toEqual([7, 8, 9]);
  expect(lenient.warnings).toEqual([expect.stringContaining(loss)]);
  expect(await readSplits(source({ end: "latest" }))).toEqual([[7, 8, 9]]);
  await expect((await openFirst(source(), 50)).take()).rejects.toThrow("deleted and made again");
});

describe("logging in", () => {
  const at = (listener) => ({ brokers: `127.0.0.1:${kafka.ports[listener]}` });

  async function roundTrip(access) {
    const { topic, source } = await numbers(0);
    await writeAll(kafkaSink({ topic, ...access }), [1, 2]);
    expect((await (await openFirst(source(access))).take(2)).values).toEqual([1, 2]);
    return source;
  }

  test.each(["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"])("works with %s, with and without TLS", async (mechanism) => {
    const sasl = { mechanism, ...KAFKA_LOGIN };
    await roundTrip({ ...at("SECURE"), sasl, tls: { ca: kafka.pem.cert } });
    const source = await roundTrip({ ...at("LOGIN"), sasl });
    const wrong = source({ ...at("LOGIN"), sasl: { ...sasl, password: "wrong-s3cret" } });
    expect(await refusal(() => wrong)).toContain("check the user name and the password");
    await expect(listSplits(wrong)).rejects.toMatchObject({ name: "FatalError" });
  });

  test("works with a client certificate, and only with a broker that is trusted", async () => {
    const source = await roundTrip({ ...at("MUTUAL"), tls: { ca: kafka.pem.cert, ...kafka.pem } });
    expect(await refusal(() => source({ ...at("MUTUAL"), tls: true }))).toContain("`tls.ca`");
  });

  test("is named as a likely cause when the broker hangs up", async () => {
    const { source } = await numbers(0);
    expect(await refusal(() => source(at("LOGIN")))).toContain("`sasl` or `tls`");
    expect(await refusal(() => source(at("SECURE")))).toContain("`sasl` or `tls`");
    expect(await refusal(() => source({ tls: true }))).toContain("`sasl` or `tls`");
    expect(await refusal(() => source({ topic: "absent" }))).toContain('no topic "absent"');
  });
});
