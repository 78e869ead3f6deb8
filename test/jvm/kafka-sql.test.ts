import { sqlJob } from "millrace/sql";
import { runJob } from "millrace/testing";
import { afterAll, beforeAll, expect, test } from "vitest";
import { KAFKA_LOGIN, type Kafka, startKafka } from "../support/kafka.js";

let kafka: Kafka;
beforeAll(async () => {
  kafka = await startKafka();
});
afterAll(() => kafka?.stop());

const run = (script) =>
  runJob(sqlJob(script, { env: { SECRET: KAFKA_LOGIN.password } }), { keepSinks: true, options: { format: "jsonl" } });

const table = (topic, columns, options) => `
  CREATE TABLE t (${columns}) WITH (
    'connector' = 'kafka', 'topic' = '${topic}', 'format' = 'json', ${options},
    'properties.bootstrap.servers' = '127.0.0.1:${kafka.ports.SECURE}',
    'properties.security.protocol' = 'SASL_SSL', 'properties.sasl.mechanism' = 'PLAIN',
    'properties.ssl.truststore.type' = 'PEM', 'properties.ssl.truststore.certificates' = '${kafka.pem.cert}',
    'properties.sasl.jaas.config' = 'org.apache.flink.kafka.shaded.org.apache.kafka.common.security.plain.PlainLoginModule
      required username="${KAFKA_LOGIN.username}" password="\${SECRET}";');`;

test.each([
  ["'scan.startup.mode' = 'earliest-offset'", 0],
  ["'properties.group.id' = 'new', 'properties.auto.offset.reset' = 'earliest'", 0],
  ["'scan.startup.mode' = 'specific-offsets', 'scan.startup.specific-offsets' = 'partition:0,offset:1'", 1],
  ["'scan.startup.mode' = 'timestamp', 'scan.startup.timestamp-millis' = '1500'", 2],
])("a table with a JAAS line and %s reads values and metadata", async (start, skipped) => {
  const topic = await kafka.createTopic(1, { "retention.ms": "-1" });
  await kafka.produce(
    topic,
    [0, 1, 2].map((n) => ({ value: `{"n":${n}}`, timestamp: n * 1000, headers: { by: `p${n}` } })),
  );
  const columns =
    "n INT, `offset` BIGINT METADATA VIRTUAL, sent TIMESTAMP_LTZ(3) METADATA FROM 'timestamp', headers MAP<STRING, STRING> METADATA";
  const { printed } = await run(
    `${table(topic, columns, `${start}, 'scan.bounded.mode' = 'latest-offset'`)} SELECT * FROM t`,
  );
  const rows = [0, 1, 2].map((n) => ({ n, offset: n, sent: `1970-01-01 00:00:0${n}Z`, headers: { by: `p${n}` } }));
  expect(printed.map((line) => JSON.parse(line))).toEqual(rows.slice(skipped));
});

test("a table is written with its key and metadata", async () => {
  const topic = await kafka.createTopic(1, { "retention.ms": "-1" });
  const columns =
    "id STRING, n INT, sent TIMESTAMP_LTZ(3) METADATA FROM 'timestamp', headers MAP<STRING, STRING> METADATA";
  await run(`${table(topic, columns, "'key.format' = 'raw', 'key.fields' = 'id'")}
    INSERT INTO t VALUES ('k', 7, TO_TIMESTAMP_LTZ(1709287200000, 3), MAP['by', 'sql'])`);
  await kafka.settled();
  expect(await kafka.consume(topic)).toMatchObject([
    { key: "k", value: '{"id":"k","n":7}', timestamp: 1709287200000, headers: { by: "sql" } },
  ]);
});
