import { join } from "node:path";
import { sqlJob } from "millrace/sql";
import { runJob } from "millrace/testing";
import { expect, onTestFinished, test } from "vitest";
import { startJetStream } from "../support/jetstream.js";
import { startPostgres } from "../support/postgres.js";
import { committedLines, scratch } from "../support/processes.js";

const run = (script) => runJob(sqlJob(script), { keepSinks: true, options: { format: "jsonl" } });
const selected = async (script) => (await run(script)).printed.map((line) => JSON.parse(line));
const COLUMNS = "id BIGINT, label STRING, price DECIMAL(5, 2), seen TIMESTAMP(3)";
const ROWS = `VALUES (9007199254740993, 'a,"b', 1.5, TIMESTAMP '2024-03-01 10:00:00.25'), (2, 'c', NULL, NULL)`;
const READ = "SELECT CAST(id AS STRING) AS id, label, price, seen FROM t";
const EXPECTED = [
  { id: "9007199254740993", label: 'a,"b', price: 1.5, seen: "2024-03-01 10:00:00.25" },
  { id: "2", label: "c", price: null, seen: null },
];

test.each([
  ["json", '{"id":2,"label":"c","price":null,"seen":null}'],
  ["csv", "2,c,,"],
])("filesystem reads the %s that it wrote", async (format, lastLine) => {
  const folder = join(scratch(), "out");
  const table = `CREATE TABLE t (${COLUMNS}) WITH ('connector' = 'filesystem', 'path' = 'file://${folder}', 'format' = '${format}');`;
  await run(`${table} INSERT INTO t ${ROWS}`);
  expect(committedLines(folder)[1]).toBe(lastLine);
  expect(await selected(table + READ)).toEqual(EXPECTED);
});

test("text in a CSV file does not become a formula", async () => {
  const folder = join(scratch(), "out");
  await run(`CREATE TABLE t (s STRING, n INT) WITH ('connector' = 'filesystem', 'path' = '${folder}', 'format' = 'csv');
    INSERT INTO t VALUES ('=1+1', -1)`);
  expect(committedLines(folder)).toEqual(["'=1+1,-1"]);
});

test("a header that the table does not expect names the option for it", async () => {
  const path = join(scratch({ "in.csv": "n\n1\n" }), "in.csv");
  const table = `CREATE TABLE t (n INT) WITH ('connector' = 'filesystem', 'path' = '${path}', 'format' = 'csv');`;
  await expect(run(`${table} SELECT n FROM t`)).rejects.toThrow("'csv.ignore-first-line' = 'true'");
});

test("a bad record names its file, line and field, unless parse errors are ignored", async () => {
  const path = join(scratch({ "in.json": '{"n":1}\n{"n":"x"}\n{oops\n' }), "in.json");
  const script = (more) =>
    `CREATE TABLE t (n INT) WITH ('connector' = 'filesystem', 'path' = '${path}', 'format' = 'json' ${more}); SELECT n FROM t`;
  await expect(run(script(""))).rejects.toThrow(/in\.json\D+2\b.*field n/);
  const { printed, counter } = await run(script(", 'json.ignore-parse-errors' = 'true'"));
  expect([printed, counter("bad")]).toEqual([['{"n":1}', '{"n":null}'], 1]);
});

test("datagen keeps to its bounds, and print and blackhole take rows", async () => {
  const { printed } = await run(`
    CREATE TABLE g (n INT, s STRING) WITH ('connector' = 'datagen', 'number-of-rows' = '200',
      'fields.n.min' = '4', 'fields.n.max' = '5', 'fields.s.length' = '3');
    CREATE TABLE p (n INT, size INT, other STRING) WITH ('connector' = 'print', 'print-identifier' = 'p');
    CREATE TABLE b (n INT, s STRING) WITH ('connector' = 'blackhole');
    EXECUTE STATEMENT SET BEGIN INSERT INTO p (size, n) SELECT CHAR_LENGTH(s), n FROM g; INSERT INTO b SELECT * FROM g; END;`);
  expect([printed.length, new Set(printed)]).toEqual([200, new Set(["p> +I[4, 3, null]", "p> +I[5, 3, null]"])]);
});

test("jetstream reads what it wrote, with metadata", async () => {
  const server = await startJetStream();
  onTestFinished(() => server.stop());
  const table = `CREATE TABLE t (${COLUMNS}, headers MAP<STRING, STRING> METADATA, place BIGINT METADATA FROM 'sequence' VIRTUAL) WITH (
    'connector' = 'jetstream', 'url' = '${server.url}', 'stream' = 'S', 'subject' = 's.rows', 'format' = 'json',
    'sink.create-stream' = 'true', 'scan.bounded.mode' = 'latest-offset');`;
  await run(`${table} INSERT INTO t SELECT *, MAP['by', 'test'] FROM (${ROWS})`);
  expect(await selected(`${table} ${READ} WHERE headers['by'] = 'test' AND place <= 2`)).toEqual(EXPECTED);
});

test("jdbc writes exact values, and replaces rows by key", async () => {
  const server = await startPostgres();
  onTestFinished(() => server.stop());
  const { username, password, host } = new URL(server.url);
  const table = `CREATE TABLE t (${COLUMNS}, PRIMARY KEY (id) NOT ENFORCED) WITH (
    'connector' = 'jdbc', 'url' = 'jdbc:postgresql://${host}/postgres', 'table-name' = 'public.Sales', 'driver' = 'org.postgresql.Driver',
    'username' = '${username}', 'password' = '${password}', 'sink.create-table' = 'true');`;
  await run(`${table} INSERT INTO t VALUES (2, 'old', 9, NULL)`);
  await run(`${table} INSERT INTO t ${ROWS}`);
  expect(await server.query("SELECT id::text, label, price::float, seen::text FROM sales ORDER BY 1 DESC")).toEqual(
    EXPECTED,
  );
});
