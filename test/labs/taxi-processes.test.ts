// The taxi labs through the built command.
import { join } from "node:path";
import { expect, test } from "vitest";
import { TestCluster } from "../support/cluster.js";
import { committedLines, millrace, ROOT, scratch } from "../support/processes.js";
import { csv } from "./file-forms.fixture.js";
import { starterOf } from "./run-lab.fixture.js";
import { jsonLines, LABS, taxiData, withheld } from "./taxi.fixture.js";

test("after kill -9 of a worker, every lab gives each result once and leaves no state", async () => {
  const count = 3000;
  const data = taxiData(count);
  const inTimeOrder = (rides) => csv(rides.toSorted((a, b) => a.eventTime - b.eventTime));
  const folder = scratch({
    rides: inTimeOrder(data.rides),
    "some-rides": inTimeOrder(withheld(data).rides),
    fares: csv(data.fares),
  });
  const runs = Object.entries(LABS).flatMap(([lab, { inputs }]) => {
    const paths = { rides: lab === "expiring-state" ? "some-rides" : "rides", fares: "fares" };
    const files = Object.fromEntries(inputs.map((input) => [input, paths[input]]));
    return [
      { lab, options: { output: `${lab}-generated`, rate: 3000, count } },
      { lab, options: { output: `${lab}-files`, rate: 3000, outOfOrder: "0s", ...files } },
    ];
  });

  const cluster = await TestCluster.start({ workers: 2, folder });
  await cluster.do("submit", join(ROOT, "test/labs/all-labs.fixture.ts"), "--runs", JSON.stringify(runs));
  await cluster.until("all-labs", "every lab is under way", ({ steps }) =>
    steps.every((step) => step.kind !== "source" || step.recordsOut > count / 6),
  );
  const underWayAt = Date.now();
  await cluster.until("all-labs", "that is in a checkpoint", ({ checkpoints }) =>
    checkpoints.some(({ completedAt, durationMs }) => completedAt - durationMs > underWayAt),
  );
  (await cluster.workerOf("all-labs")).kill();
  const { attempt, steps } = await cluster.until("all-labs", "it has finished", ({ state }) => state === "finished");

  expect(attempt).toBeGreaterThan(1);
  expect(steps.filter((step) => step.stateEntries > 0)).toEqual([]);
  for (const { lab, options } of runs) {
    const expected = jsonLines(LABS[lab].answer(lab === "expiring-state" ? withheld(data) : data));
    expect(committedLines(join(folder, options.output)).sort(), options.output).toEqual(expected);
  }
});

test("--workers 0 gives the same 200,000 fares' answer", async () => {
  const { stdout } = await millrace(["run", "hourly-tips", "--count", 200_000, "--workers", 0, "--format", "jsonl"]);
  expect(stdout.trimEnd().split("\n").sort()).toEqual(
    jsonLines(LABS["hourly-tips"].answer(taxiData(200_000, ["fares"]))),
  );
});

test("a lab's page has a solution to start from, which lab check finds wanting", async () => {
  const cwd = scratch({ "mine.ts": starterOf("hourly-tips"), "empty.ts": "export const other = 1;" });
  const check = (file) => millrace(["lab", "check", "hourly-tips", file], { cwd });

  const wrong = await check("mine.ts");
  expect(wrong.code).toBe(1);
  expect(wrong.stdout).toMatch(
    /FAIL +sums a driver's tips\n.*\n +EXPECTED +ACTUAL\n +x +\{.* tips: 7 \} +\{.* tips: 3 \}/,
  );
  const right = await check(join(ROOT, "packages/labs/src/hourly-tips.ts"));
  expect(right).toMatchObject({ code: 0, stdout: expect.stringContaining("6 of 6 cases passed") });
  expect(await check("empty.ts")).toMatchObject({ code: 2, stderr: expect.stringContaining("function solve(fares)") });
});

test("lab list names every taxi lab", async () => {
  const { stdout } = await millrace(["lab", "list"]);
  expect(stdout.split("\n").map((line) => line.split(" ")[0])).toEqual(expect.arrayContaining(Object.keys(LABS)));
});
