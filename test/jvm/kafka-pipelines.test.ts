import { join } from "node:path";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { PATIENTLY } from "../connectors/drive.js";
import {
  eventsOf,
  expectTotals,
  firesWithFewPartitions,
  readParts,
  submit,
  survivesFailures,
} from "../connectors/pipelines.js";
import { TestCluster } from "../support/cluster.js";
import { KAFKA_LOGIN, type Kafka, startKafka } from "../support/kafka.js";
import { startPostgres } from "../support/postgres.js";
import { startRelay } from "../support/relay.js";

const TRANSACTION_TIMEOUT_MS = 2000;

let kafka: Kafka;
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(() => kafka?.stop());

async function newInput(partitions, options = {}) {
  const topic = await kafka.createTopic(partitions);
  const login = { brokers: `127.0.0.1:${kafka.ports.LOGIN}`, sasl: { mechanism: "PLAIN", ...KAFKA_LOGIN } };
  return {
    topic,
    from: ["kafkaSource", { ...login, topic, ...options }],
    feed: (events) =>
      kafka.produce(
        topic,
        events.map(([partition, value]) => ({ partition, value })),
      ),
  };
}

test("Kafka to Postgres is exactly-once through kill -9, a long outage and a crash of both servers", async () => {
  const postgres = await startPostgres();
  onTestFinished(postgres.stop);
  const relay = await startRelay(postgres.port);
  onTestFinished(relay.close);
  // With no key, a row that is written twice shows.
  await postgres.query('CREATE TABLE totals (key text, "second" integer, total integer)');
  const url = postgres.url.replace(`:${postgres.port}`, `:${relay.port}`);
  await survivesFailures({
    ...(await newInput(3)),
    to: ["postgresSink", { url, table: "totals", columns: ["key", "second", "total"] }],
    relay,
    read: () => postgres.query("SELECT * FROM totals"),
    servers: [kafka, postgres],
    outageMs: 2000,
  });
});

test("Kafka to Kafka is exactly-once through kill -9, an outage beyond the transaction timeout and a crash", async () => {
  const topic = await kafka.createTopic(3);
  const relay = await startRelay(kafka.ports.RELAYED, kafka.relayPort);
  onTestFinished(relay.close);
  await survivesFailures({
    ...(await newInput(3)),
    to: ["kafkaSink", { brokers: `127.0.0.1:${relay.port}`, topic, transactionTimeout: TRANSACTION_TIMEOUT_MS }],
    relay,
    async read() {
      await kafka.settled();
      return (await kafka.consume(topic)).map((message) => JSON.parse(message.value));
    },
    servers: [kafka],
    outageMs: 2 * TRANSACTION_TIMEOUT_MS,
  });
});

test("windows fire with one partition or with empty ones, and a malformed message is set aside", () =>
  firesWithFewPartitions(newInput));

test("a running job finds a new partition, reads it from its beginning, and shows its group how far it is", async () => {
  const { topic, from, feed } = await newInput(1, { start: "latest", discoverEvery: "1s" });
  const cluster = await TestCluster.start();
  const output = join(cluster.folder, "totals");
  await feed([[0, '{"key":"before the start","time":0,"amount":1}']]);
  await submit(cluster, "growing", from, ["fileSink", output]);
  await cluster.until("growing", "its start is saved", ({ checkpoints }) => checkpoints.length > 0);
  await feed(eventsOf(0, () => 0));
  await expectTotals(cluster, "growing", readParts(output), 1);
  await kafka.ask("grow", { topic, partitions: 2 });
  await feed(eventsOf(1, () => 1));
  await expectTotals(cluster, "growing", readParts(output), 2);
  const offsets = () => kafka.ask("groupOffsets", { group: "millrace-growing" });
  await expect.poll(offsets, PATIENTLY).toEqual({ [`${topic}-0`]: 1201, [`${topic}-1`]: 1200 });
});
