import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectExactTotals, expectedTotals, TOTALS_JOB } from "../support/jobs.js";
import { committedLines, launch, millrace, scratch, until } from "../support/processes.js";

async function startCluster(cwd: string, workers: number) {
  const cluster = launch(["cluster", "--workers", workers]);
  const [, url] = await until("it prints its URL", () => /NATS_URL=(\S+)\n/.exec(cluster.stdout));
  const command = (...args: (string | number)[]) => millrace(args, { cwd, env: { NATS_URL: url } });
  const json = async (...args: (string | number)[]) => {
    const { stdout, stderr, code } = await command(...args, "--json");
    expect(code, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  return { cluster, command, json };
}

test("jobs share a cluster, and are looked at, stopped, resumed and cancelled by name", async () => {
  const cwd = scratch({ "job.ts": TOTALS_JOB });
  const { cluster, command, json } = await startCluster(cwd, 2);
  const odd = 'tips > *."now" $(é)';
  await json("submit", "job.ts");
  expect(await json("submit", "hourly-tips", "--name", odd, "--wait")).toMatchObject({ name: odd, state: "finished" });

  const [logs, jobs, workers, status, twice, unknown, finished] = await Promise.all([
    command("logs", odd, "--follow"),
    command("jobs"),
    json("workers"),
    command("status", odd),
    command("submit", "job.ts"),
    command("status", "nobody"),
    command("submit", "hourly-tips", "--name", odd),
  ]);
  expect(logs.stdout.split("\n")).toHaveLength(7);
  expect(logs.stderr).toMatch(/attempt 1 starts.*finished/s);
  expect(jobs.stdout).toMatch(/totals +running +3/);
  expect(workers.map(({ pid }) => pid).sort()).toEqual(cluster.workers().sort());
  expect(status.stdout).toContain("1,079 records read, 6 written, 0 late, 0 bad");
  expect(twice).toMatchObject({ code: 2, stderr: expect.stringContaining('"totals" is running') });
  expect(unknown).toMatchObject({ code: 2, stderr: expect.stringContaining('no job named "nobody"') });
  expect(finished).toMatchObject({ code: 0, stderr: expect.stringContaining("finished already") });

  const stopped = await json("stop", "totals");
  expect(stopped.state).toBe("stopped");
  expect(committedLines(join(cwd, "out"))).toHaveLength(stopped.records.written);
  await json("submit", "job.ts", "--parallelism", 2);
  expect((await json("cancel", "totals")).state).toBe("cancelled");
  writeFileSync(join(cwd, "go"), "");
  await json("submit", "job.ts", "--wait");
  expectExactTotals(cwd);

  const afresh = await command("submit", "job.ts", "--fresh", "--wait");
  expect(afresh).toMatchObject({ code: 1, stderr: expect.stringContaining("holds the output of another run") });
  cluster.kill("SIGINT");
  expect((await cluster.ended).code).toBe(0);
});

test("a savepoint goes on on another cluster, in an edited job, and a drain fires the open windows", async () => {
  const edited = TOTALS_JOB.replace("// MORE STEPS", ".filter((n) => n >= 0).map((n) => n)");
  const cwd = scratch({ "job.ts": TOTALS_JOB, "edited.ts": edited, "other.ts": TOTALS_JOB.replace("(300)", "(500)") });
  const [first, second] = await Promise.all([startCluster(cwd, 1), startCluster(cwd, 1)]);
  await first.json("submit", "job.ts");
  await until("the first tenth is read", async () => (await first.json("status", "totals")).records.read === 2000);
  await first.json("savepoint", "totals", "saved");
  const before = committedLines(join(cwd, "out"));
  expect(await first.command("savepoint", "totals", "saved")).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not empty"),
  });
  expect((await first.json("stop", "totals", "--drain")).state).toBe("finished");
  expect(committedLines(join(cwd, "out")).sort()).toEqual(expectedTotals(2000));

  const refused = await second.command("submit", "other.ts", "--from", "saved");
  expect(refused).toMatchObject({ code: 2, stderr: expect.stringMatching(/saved state would be lost:\n +window/) });
  writeFileSync(join(cwd, "go"), "");
  await second.json("submit", "edited.ts", "--from", "saved", "--output", "after", "--parallelism", 5, "--wait");
  expect([...before, ...committedLines(join(cwd, "after"))].sort()).toEqual(expectedTotals());
});

test("a command with no cluster says what to do", async () => {
  expect(await millrace(["jobs"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("--nats URL or NATS_URL"),
  });
});
