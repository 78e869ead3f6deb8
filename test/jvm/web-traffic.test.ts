// The web-traffic lab from a real Kafka broker to a real Postgres, with a worker killed while rows are being written.
import { join } from "node:path";
import pg from "pg";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { generated, messageOf, storeEvents, tableAndAnswer, untidy } from "../labs/web.fixture.js";
import { type Kafka, startKafka } from "../support/kafka.js";
import { type Postgres, startPostgres } from "../support/postgres.js";
import { launch, millrace, ROOT, signal, until } from "../support/processes.js";

const TABLES = { processed_events_aggregated: "", processed_events_aggregated_source: "referrer VARCHAR," };

let kafka: Kafka;
let postgres: Postgres;
let topic: string;

beforeAll(async () => {
  postgres = await startPostgres();
  kafka = await startKafka();
  // Four hours, from ten o'clock.
  const messages = untidy(14_400).map(messageOf);
  topic = await kafka.createTopic(3);
  await kafka.produce(
    topic,
    messages.map((value, i) => ({ partition: i % 3, value })),
  );
  await storeEvents(postgres, messages);
});
afterAll(() => Promise.all([kafka?.stop(), postgres?.stop()]));

/** Makes empty tables in which the rows from noon on wait at a gate, so that the job cannot end before the kill. */
async function gatedTables() {
  const keeper = new pg.Client(postgres.url);
  await keeper.connect();
  onTestFinished(() => keeper.end());
  await keeper.query(`
    SELECT pg_advisory_lock(12);
    CREATE OR REPLACE FUNCTION gate() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(12); RETURN NEW; END'`);
  for (const [table, more] of Object.entries(TABLES)) {
    await keeper.query(`
      DROP TABLE IF EXISTS ${table};
      CREATE TABLE ${table} (event_hour TIMESTAMP(3), host VARCHAR, ${more} num_hits BIGINT);
      CREATE TRIGGER gate BEFORE INSERT ON ${table} FOR EACH ROW
      WHEN (NEW.event_hour >= '2024-03-01 12:00') EXECUTE FUNCTION gate()`);
  }
  return {
    reached: async () => (await keeper.query("SELECT FROM pg_locks WHERE objid = 12 AND NOT granted")).rowCount,
    open: () => keeper.query("SELECT pg_advisory_unlock(12)"),
  };
}

test.each([
  [
    "the Table API",
    () => ["web-traffic", "--kafka", kafka.brokers, "--topic", topic, "--postgres", postgres.url, "--rate", 4000],
  ],
  ["SQL", () => [join(ROOT, "packages/labs/src/web-traffic.sql")]],
])("in %s, both tables equal Postgres's own GROUP BY", async (_version, job) => {
  const gate = await gatedTables();
  const env = { KAFKA_URL: kafka.brokers, KAFKA_TOPIC: topic, POSTGRES_URL: postgres.url };
  const run = launch(["run", ...job(), "--checkpoint-interval", "10ms", "--json"], { env });
  await until("a commit waits at the gate", async () => !run.running || (await gate.reached()));
  expect(run.workers(), run.stderr).toHaveLength(3);
  signal(run.workers()[0], "SIGKILL");
  await gate.open();

  const { code, stderr } = await run.ended;
  expect(code, stderr).toBe(0);
  const { attempt, records, steps } = JSON.parse(stderr.trimEnd().split("\n").at(-1));
  expect(attempt).toBeGreaterThan(1);
  expect(records).toMatchObject({ late: 0, bad: 0 });
  expect(steps.filter(({ kind }) => kind === "source")).toHaveLength(1);
  for (const table of Object.keys(TABLES)) {
    const { actual, expected } = await tableAndAnswer(postgres, table);
    expect(expected.length).toBeGreaterThan(200);
    expect(actual).toEqual(expected);
  }
});

test("lab seed creates a topic, whose messages Kafka's own client reads", async () => {
  const seeded = await millrace(["lab", "seed", "web-traffic", "--kafka", kafka.brokers, "--count", 500]);
  expect(seeded).toMatchObject({ code: 0, stdout: "wrote 500 events to the topic web-events\n" });
  await kafka.settled();
  const messages = await kafka.consume("web-events");
  expect(messages.map(({ value }) => value).sort()).toEqual(generated(500).map(messageOf).sort());
  expect(new Set(messages.map(({ partition }) => partition)).size).toBe(3);
});
