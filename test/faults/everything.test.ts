import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LABS, taxiData } from "../labs/taxi.fixture.js";
import { committedLines, launch, millrace, scratch, until } from "../support/processes.js";

test("run, killed whole part-way and started again at another parallelism, leaves exactly the right rows", async () => {
  const cwd = scratch();
  const command = "run hourly-tips --count 200000 --rate 20000 --output out --state-dir st".split(" ");
  const rows = () => committedLines(join(cwd, "out")).map((line) => JSON.parse(line));
  const expected = LABS["hourly-tips"].answer(taxiData(200_000, ["fares"])).sort((a, b) => a.hourEnd - b.hourEnd);

  const first = launch(command, { cwd });
  await until("rows are committed", () => rows().length > 0);
  first.kill("SIGSTOP");
  const second = await millrace(command, { cwd });
  expect([second.code, second.stderr]).toEqual([2, expect.stringContaining(`st is in use by process ${first.pid}`)]);
  first.killAll();
  await first.ended;
  expect(rows().length).toBeLessThan(expected.length);

  const resumed = await millrace([...command, "--parallelism", 2], { cwd });
  expect([resumed.code, resumed.stderr]).toEqual([0, expect.stringMatching(/resumes.*200,000 records read/s)]);
  expect(rows().sort((a, b) => a.hourEnd - b.hourEnd)).toEqual(expected);
  const files = readdirSync(join(cwd, "out"));
  expect(files.filter((name) => !name.startsWith("part-"))).toEqual([".millrace"]);

  const again = await millrace([...command, "--workers", 0], { cwd });
  expect([again.code, again.stderr]).toEqual([0, expect.stringContaining("has finished already")]);
  expect(readdirSync(join(cwd, "out"))).toEqual(files);
});
