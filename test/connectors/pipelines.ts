// Whole jobs between real servers, on a cluster of real processes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { TestCluster } from "../support/cluster.js";
import { committedLines, until } from "../support/processes.js";
import { range } from "./drive.js";

const JOB = fileURLToPath(new URL("window-totals.job.ts", import.meta.url));
const KEYS = 40;
const SECONDS_PER_ROUND = 10;
/** Far less than a round's output, and more than it takes to begin a transaction. */
const BYTES_INTO_A_COMMIT = 2500;

const amountOf = (second, key, part) => 1 + ((7 * second + 3 * key + part) % 11);

/** Three events for each key and second, as [partition, text], in time order. */
export function eventsOf(round, partitionOf = (part) => part) {
  return range(round * SECONDS_PER_ROUND, (round + 1) * SECONDS_PER_ROUND).flatMap((second) =>
    range(0, 3 * KEYS).map((index) => {
      const [key, part] = [Math.floor(index / 3), index % 3];
      const event = { key: `k${key}`, time: 1000 * second + 10 + index, amount: amountOf(second, key, part) };
      return [partitionOf(part), JSON.stringify(event)];
    }),
  );
}

const lineOf = ({ key, second, total }) => `${second} ${key} ${total}`;

/** Waits for the results of this many rounds, less the last second, which is still open. Each must be there once. */
export async function expectTotals(cluster, name, read, rounds) {
  const expected = range(0, rounds * SECONDS_PER_ROUND - 1).flatMap((second) =>
    range(0, KEYS).map((key) => {
      const total = amountOf(second, key, 0) + amountOf(second, key, 1) + amountOf(second, key, 2);
      return lineOf({ key: `k${key}`, second, total });
    }),
  );
  const found = await until(`round ${rounds} of ${name} is written`, async () => {
    await cluster.until(name, "its results came", (status) => status.state !== "failed");
    const lines = (await read()).map(lineOf);
    return new Set(lines).size >= expected.length && lines;
  });
  expect(found.sort()).toEqual(expected.sort());
}

export function submit(cluster, name, from, to, ...flags) {
  const ends = ["--from-connector", JSON.stringify(from), "--to-connector", JSON.stringify(to)];
  return cluster.do(
    "submit",
    JOB,
    "--name",
    name,
    "--parallelism",
    3,
    "--checkpoint-interval",
    "200ms",
    ...ends,
    ...flags,
  );
}

export const readParts = (folder) => () => committedLines(folder).map((line) => JSON.parse(line));

/**
 * Takes a job through each kind of failure, every time in the middle of a commit, and checks its output after each.
 * `from` has three partitions, which `feed` fills. `to` goes through `relay`. An outage lasts `outageMs`.
 */
export async function survivesFailures({ from, feed, to, relay, read, servers, outageMs }) {
  const cluster = await TestCluster.start();
  const trace = join(cluster.folder, "commits");
  const logs = async () => (await cluster.command("logs", "totals")).stderr;
  let rounds = 0;
  await feed(eventsOf(rounds++));
  await submit(cluster, "totals", from, to, "--never-idle", "--trace", trace);
  await expectTotals(cluster, "totals", read, rounds);

  async function inMidCommit(harm) {
    const held = relay.holdAfter(BYTES_INTO_A_COMMIT);
    await feed(eventsOf(rounds++));
    await held;
    await harm();
    await expectTotals(cluster, "totals", read, rounds);
  }

  function isCommitting({ pid }) {
    const notes = readFileSync(trace, "utf8").split("\n");
    return notes.reduce((open, note) => open + (note.startsWith(`${pid} `) ? Number(note.split(" ")[1]) : 0), 0) > 0;
  }

  async function killACommitter() {
    const worker = await until("a worker commits", () =>
      cluster.workers.find((each) => each.running && isCommitting(each)),
    );
    worker.kill("SIGKILL");
    await worker.ended;
    cluster.addWorker();
    // It may have been one whose commit had got through the relay, and ended just in time.
    if (!isCommitting(worker)) await killACommitter();
  }

  await inMidCommit(async () => {
    await killACommitter();
    relay.release();
  });
  await inMidCommit(async () => {
    await sleep(outageMs);
    relay.cut();
  });
  await inMidCommit(async () => {
    await Promise.all(servers.map((server) => server.crash()));
    relay.cut();
    await sleep(outageMs);
    await until("the job warns of the outage", async () => (await logs()).includes("trying again until it works"));
    await Promise.all(servers.map((server) => server.restart()));
  });

  // Once the job has stopped, no commit is left that could still add a duplicate.
  await cluster.do("stop", "totals");
  await expectTotals(cluster, "totals", read, rounds);
  const status = await cluster.do("status", "totals", "--json");
  expect(JSON.parse(status).records).toMatchObject({ read: rounds * SECONDS_PER_ROUND * KEYS * 3, late: 0, bad: 0 });
  expect(JSON.parse(status).attempt).toBeGreaterThan(1);
  const outputs = [...cluster.managers, ...cluster.workers].map((each) => each.stdout + each.stderr);
  expect([status, await logs(), ...outputs].join()).not.toContain("s3cret");
}

/**
 * Runs two jobs at parallelism 3 with default settings: on one partition, and on three of which two are empty. Each
 * meets a malformed message. `newInput(partitions)` gives `from` and `feed`.
 */
export async function firesWithFewPartitions(newInput) {
  const cluster = await TestCluster.start();
  const bad = join(cluster.folder, "bad");
  async function check(name, { from, feed }, ...flags) {
    const output = join(cluster.folder, name);
    await feed(eventsOf(0, () => 0));
    await submit(cluster, name, from, ["fileSink", output], ...flags);
    await expectTotals(cluster, name, readParts(output), 1);
    await feed([[0, "{oops"], ...eventsOf(1, () => 0)]);
    await expectTotals(cluster, name, readParts(output), 2);
    const status = await cluster.until(name, "the bad record is counted", ({ records }) => records.bad > 0);
    expect(status).toMatchObject({ state: "running", records: { bad: 1, late: 0 } });
  }
  const [single, sparse] = [await newInput(1), await newInput(3)];
  await Promise.all([check("single", single, "--bad", bad), check("sparse", sparse)]);
  await until("the bad record is written", () => committedLines(bad).length > 0);
  expect(readParts(bad)()).toMatchObject([{ raw: btoa("{oops"), position: expect.stringMatching(/ 120[01]$/) }]);
}
