import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { expectExactTotals } from "../support/jobs.js";
import { signal, until } from "../support/processes.js";
import { Stage } from "./stage.js";

test("kill -9 of a worker: at work, in mid-checkpoint, in mid-commit and during recovery", async () => {
  const stage = await Stage.start({ workers: 3 });
  const { cluster } = stage;
  const kill = async (pid: number): Promise<void> => {
    signal(pid, "SIGKILL");
    await cluster.workers.find((worker) => worker.pid === pid)!.ended;
  };
  const replace = async (): Promise<void> => {
    cluster.addWorker();
    await cluster.until("totals", "three workers run it", (job) => job.workers.length === 3 && job.state === "running");
  };

  stage.feed();
  await kill((await cluster.workerOf("totals")).pid);
  await stage.progress();

  for (const phase of ["save", "commit"] as const) {
    await replace();
    await kill(await stage.hold(phase));
    stage.release(phase);
    await stage.progress();
  }

  await replace();
  await kill(await stage.hold("open", async () => kill((await cluster.workerOf("totals")).pid)));
  stage.release("open");
  const { failures, workers } = await stage.finish();
  expect(failures.filter(({ message }) => /has gone/.test(message)).length).toBeGreaterThanOrEqual(5);
  expect(workers).toHaveLength(1);
});

test("a worker stopped in mid-commit past the timeout does no harm when it goes on", async () => {
  const stage = await Stage.start({ managerFlags: ["--worker-timeout", "2s"] });
  const pid = await stage.hold("commit");
  const { attempt } = await stage.status();
  signal(pid, "SIGSTOP");
  stage.release("commit");
  await stage.restartedAfter(attempt);
  await stage.progress();
  signal(pid, "SIGCONT");
  await stage.cluster.until("totals", "the worker is back in the job", (job) => job.workers.length === 2);
  const { failures } = await stage.finish();
  expect(failures.map(({ message }) => message)).toContainEqual(
    expect.stringMatching(`worker ${pid} .* does not answer`),
  );
});

test("a job in an endless loop and one out of memory fail with their causes, and the job beside them is not disturbed", async () => {
  const stage = await Stage.start({
    workers: 1,
    managerFlags: ["--stall-timeout", "4s"],
    workerFlags: ["--job-memory", "64"],
  });
  const { cluster } = stage;
  const { attempt } = await stage.status();
  const bodies = { spins: "for (;;);", hoards: "for (const all = []; ; ) all.push(new Array(100_000).fill(0.5));" };
  for (const [name, body] of Object.entries(bodies)) {
    const code = `import { defineJob, fromArray } from "millrace"; import { print } from "millrace/connectors";
      export default defineJob("${name}", (job) => { job.from(fromArray([1])).map(() => { ${body} }).to(print()); });`;
    writeFileSync(join(cluster.folder, `${name}.ts`), code);
    await cluster.do("submit", `${name}.ts`);
  }
  await stage.progress();
  expect(await cluster.client.until("spins")).toMatchObject({
    state: "failed",
    error: expect.stringMatching("endless loop"),
  });
  expect(await cluster.client.until("hoards")).toMatchObject({
    state: "failed",
    error: expect.stringMatching("out of memory"),
  });
  expect((await stage.finish()).attempt).toBe(attempt);
});

test("a new worker takes a share, one that gets SIGTERM hands its share over, and rescaling needs no failure", async () => {
  const stage = await Stage.start({ workers: 1 });
  const { cluster } = stage;
  stage.feed();
  cluster.addWorker();
  await cluster.until("totals", "both workers run it", (job) => job.workers.length === 2 && job.state === "running");

  stage.feed();
  cluster.workers[0].kill("SIGTERM");
  expect((await cluster.workers[0].ended).code).toBe(0);
  for (const parallelism of [7, 1]) {
    stage.feed();
    const status = JSON.parse(await cluster.do("rescale", "totals", parallelism, "--json"));
    expect(status.steps.map((step) => step.parallelism)).toEqual(status.steps.map(() => parallelism));
  }
  expect((await stage.finish()).failures).toEqual([]);

  // All that is left in the store is the job's code and the manifests of its last checkpoints.
  await until("old checkpoints are removed", async () => (await cluster.ports.store.blobs("state")).length <= 3);
  expectExactTotals(cluster.folder);
});
