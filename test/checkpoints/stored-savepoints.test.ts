import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runInProcess } from "#runtime/cluster";
import { ROOT } from "../support/processes.js";
import { statefulJobs } from "../support/stateful-jobs.js";
import { everyOperator, INPUT } from "./every-operator.js";

const FIXTURES = join(ROOT, "test/fixtures");

test.each(readdirSync(FIXTURES).filter((name) => name.startsWith("savepoint-")))(
  "%s restores, and its job gives the rest of its rows",
  async (name) => {
    const savepoint = join(FIXTURES, name);
    const rows = JSON.parse(readFileSync(join(savepoint, "rows-before.json"), "utf8"));
    await runInProcess(everyOperator(rows, Infinity), { savepoint, parallelism: 3 });
    expect(Object.keys(rows).length).toBeGreaterThan(15);
    for (const job of statefulJobs.filter(({ name }) => name in rows)) {
      expect(rows[job.name].sort(), job.name).toEqual(job.expected(INPUT));
    }
  },
);
