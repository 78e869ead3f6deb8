import { readFileSync } from "node:fs";
import { join } from "node:path";
import { sqlJob } from "millrace/sql";
import { runJob } from "millrace/testing";
import { expect, test } from "vitest";
import { TestCluster } from "../support/cluster.js";
import { committedLines, launch, millrace, ROOT, scratch } from "../support/processes.js";

const variable = (text) => `\${${text}}`;
const SCRIPT = `
CREATE TABLE words (n INT, word STRING) WITH ('connector' = 'filesystem', 'path' = '${variable("IN")}', 'format' = 'csv');
CREATE TABLE loud (word STRING) WITH ('connector' = 'filesystem', 'path' = '${variable("OUT:-unused")}', 'format' = 'json');
INSERT INTO loud SELECT UPPER(word) FROM words;
SELECT word, n * 0.5 AS half FROM words WHERE n = 1;`;
const project = () => scratch({ "job.sql": SCRIPT, "in.csv": '1,"a,b"\n2,c\n', "bad.sql": "SELECT 1;\nSELECT nope" });
const env = { IN: "in.csv", OUT: "out" };
const WRITTEN = ['{"word":"A,B"}', '{"word":"C"}'];

test("examples/hourly-tips.sql gives the published result on worker processes", async () => {
  const { code, stdout } = await millrace(
    ["run", "examples/hourly-tips.sql", "--parallelism", 3, "--workers", 2, "--format", "csv"],
    { cwd: ROOT },
  );
  const published = [
    [89, 76],
    [197, 71],
    [118, 83],
    [119, 81],
    [195, 73],
    [72, 123],
  ];
  const rows = published.map(
    ([driver, tips], i) => `2020-01-01 ${13 + i}:00:00.000,${2013000000 + driver},${tips}.00\n`,
  );
  expect([code, stdout]).toEqual([0, `hourEnd,driverId,tips\n${rows.join("")}`]);
});

test("submit reads the environment where it runs, and not on the workers", async () => {
  const folder = project();
  const cluster = await TestCluster.start({ workers: 1, folder });
  const { code } = await launch(["submit", "job.sql", "--wait", "--nats", cluster.url], { cwd: folder, env }).ended;
  expect([code, committedLines(join(folder, "out"))]).toEqual([0, WRITTEN]);
});

test("run carries out every statement, and prints in the format asked for", async () => {
  const cwd = project();
  const { stdout } = await millrace(["run", "job.sql", "--workers", 0, "--format", "jsonl"], { cwd, env });
  expect([stdout, committedLines(join(cwd, "out"))]).toEqual(['{"word":"a,b","half":0.5}\n', WRITTEN]);
});

test("explain shows the plan and the tasks", async () => {
  const { stdout } = await millrace(["explain", "job.sql"], { cwd: project(), env });
  expect(stdout).toMatch(/^Write loud \(filesystem\)\n.*UPPER\(word\).*Filter n = 1.*\(shared\).*Task 0/s);
});

test("a mistake is wrong usage, and is shown in its place", async () => {
  const { code, stdout, stderr } = await millrace(["run", "bad.sql"], { cwd: project() });
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(/bad.sql, line 2, column 8: unknown column nope.*\n {2}2 \| SELECT nope\n {4}\| {8}\^\n$/);
});

test("the script in docs/sql.md prints what the page says", async () => {
  const [, script, printed] = /```sql\n(.*?)```\n\n```text\n(.*?)\n```/s.exec(
    readFileSync(join(ROOT, "docs/sql.md"), "utf8"),
  );
  expect((await runJob(sqlJob(script))).output).toEqual(printed.split("\n"));
});
