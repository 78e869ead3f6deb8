import { sqlJob } from "millrace/sql";
import { harness } from "millrace/testing";
import { expect, test } from "vitest";

const TABLE = `CREATE TABLE t (k STRING, n INT, unused STRING, ts TIMESTAMP(3), WATERMARK FOR ts AS ts) WITH ('connector' = 'datagen');`;
const totals = (call, where = "") => `SELECT k, ${call} FROM t ${where} GROUP BY k, TUMBLE(ts, INTERVAL '1' SECOND);`;
const nodesOf = (script) => sqlJob(TABLE + script).build({}).nodes;
const stateIds = (script) => nodesOf(script).flatMap(({ id, stateLayout }) => (stateLayout ? id : []));
/** A record of the table, as its source makes it. */
const record = (k, n, ts) => ({ value: { c0: k, c1: n, c2: "unused", c3: ts } });

test("statements share their source, and an aggregate that they have in common", () => {
  const script = totals("SUM(n)") + totals("SUM(n) + 1") + totals("MAX(n)");
  expect(nodesOf(script).filter(({ kind }) => kind === "source")).toHaveLength(1);
  expect(stateIds(script)).toHaveLength(2);
  expect(sqlJob(TABLE + script).explain()).toContain("Read t (datagen): k, n\n");
});

test("only the columns that are needed cross a shuffle", async () => {
  const definition = sqlJob(`${TABLE} SELECT a.n FROM (SELECT * FROM t) a JOIN t b ON a.k = b.k`);
  const graph = definition.build({});
  const { inputs } = graph.nodes.find(({ stateLayout }) => stateLayout);
  const taps = inputs.map((edge, i) => ({
    kind: "sink",
    id: `tap${i}`,
    name: "tap",
    inputs: [{ ...edge, input: 0, routing: { kind: "forward" } }],
  }));
  const run = await harness({ ...definition, build: () => ({ nodes: [...graph.nodes, ...taps] }) });
  await run.play([record("key", 7, 0)]);
  await run.end();
  expect(run.outputs.slice(1).map(([row]) => Object.values(row))).toEqual([["key", 7], ["key"]]);
});

test("state keeps its id under a new filter or statement, and not under a new meaning", () => {
  const [id] = stateIds(totals("SUM(n)"));
  expect(stateIds(totals("MAX(n)") + totals("SUM(n) AS total", "WHERE unused <> ''"))).toContain(id);
  expect(stateIds(totals("SUM(n + 1)"))).not.toContain(id);
});

test.each([
  ["a window", totals("SUM(n)")],
  [
    "an interval join",
    "SELECT a.n FROM t a JOIN t b ON a.k = b.k AND b.ts BETWEEN a.ts AND a.ts + INTERVAL '1' SECOND",
  ],
])("%s leaves no state behind, and counts late rows", async (_, script) => {
  const run = await harness(sqlJob(TABLE + script));
  await run.play([record("a", 1, 500)]);
  await run.play([{ watermark: 5000 }]);
  expect([run.output.length, run.stateSize, run.counter("late")]).toEqual([1, 0, 0]);
  await run.play([record("a", 2, 600), { watermark: 6000 }]);
  await run.end();
  expect(run.output).toHaveLength(1);
  expect(run.counter("late")).toBeGreaterThan(0);
});

test("a join with no time bound forgets rows after table.exec.state.ttl", async () => {
  const script = `SET 'table.exec.state.ttl' = '1 min'; ${TABLE} SELECT b.n FROM t a JOIN t b ON a.k = b.k WHERE a.n = 0 AND b.n > 0`;
  const run = await harness(sqlJob(script));
  await run.play([
    record("a", 0, 0),
    { advanceClock: "59s" },
    record("a", 1, 0),
    { advanceClock: "2s" },
    record("a", 2, 0),
  ]);
  await run.end();
  expect(run.output).toEqual(["n=1"]);
});
