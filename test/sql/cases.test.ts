import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { sqlJob } from "millrace/sql";
import { harness } from "millrace/testing";
import { describe, expect, test } from "vitest";
import { InProcessCluster } from "#runtime/cluster";
import { Library } from "#sql/function/library";
import { canonical, readAll } from "./rows.fixture.js";

const CASES = join(import.meta.dirname, "cases");
const env = { DATA: join(import.meta.dirname, "data") };
const options = { format: "jsonl" };

describe.each(readdirSync(CASES))("%s", (name) => {
  const read = (file) => readFileSync(join(CASES, name, file), "utf8");
  const expected = read("expected.jsonl").trim().split("\n").map(canonical).sort();

  test("straight through", async () => {
    const printed = [];
    const cluster = new InProcessCluster({
      output: ({ kind, text }) => void printed.push(kind === "print" ? text : ""),
    });
    const job = await cluster.submit(sqlJob(read("query.sql"), { env }), { options, parallelism: 2 });
    const status = await cluster.client.until(job, ({ failures }) => failures.length > 0);
    await cluster.close();
    expect([status.error, status.failures]).toEqual([undefined, []]);
    expect(printed.join("").trim().split("\n").map(canonical).sort()).toEqual(expected);
  });

  test("with restores at other parallelisms, and without pre-aggregation", async () => {
    const job = sqlJob(`SET 'table.optimizer.agg-phase-strategy' = 'ONE_PHASE';${read("query.sql")}`, { env });
    const sources = job.build(options).nodes.filter(({ kind }) => kind === "source");
    const inputs = await Promise.all(sources.map(({ source }) => readAll(source)));
    const run = await harness(job, { options, parallelism: 2 });
    const parts = [3, 1, 4, 2];
    for (const [part, parallelism] of parts.entries()) {
      for (const [input, values] of inputs.entries()) {
        const { time, outOfOrderMs } = sources[input].settings;
        const [from, to] = [part, part + 1].map((n) => Math.ceil((values.length * n) / parts.length));
        for (const value of values.slice(from, to)) {
          await run.send(value, undefined, input);
          if (time)
            await run.watermark(
              Math.max(...values.slice(0, values.indexOf(value) + 1).map(time)) - outOfOrderMs - 1,
              input,
            );
        }
      }
      await run.restore(parallelism);
    }
    await run.end();
    expect(run.output.map(canonical).sort()).toEqual(expected);
    expect(run.counter("late")).toBe(0);
  });
});

test("every built-in function is called by a case, and listed in docs/sql.md", () => {
  const queries = readdirSync(CASES).map((name) => readFileSync(join(CASES, name, "query.sql"), "utf8"));
  const missingFrom = (text) => new Library().names.filter((name) => !new RegExp(`\\b${name}\\b`).test(text));
  // These are spelt with symbols; and no expected rows can depend on processing time.
  expect(missingFrom(queries.join())).toEqual(["NEGATE", "PROCTIME", "ITEM"]);
  expect(missingFrom(readFileSync(join(import.meta.dirname, "../../docs/sql.md"), "utf8"))).toEqual(["NEGATE", "ITEM"]);
});
