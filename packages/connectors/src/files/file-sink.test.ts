import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import type { JobInfo, SinkContext } from "#runtime";
import type { LineOptions } from "../format/lines.js";
import { fileSink } from "./file-sink.js";
import { contextIn, scratchFolder } from "./scratch.fixture.js";

let directory: string;
beforeEach(() => {
  directory = scratchFolder();
});

const out = (name = ""): string => join(directory, "out", name);
const named = (prefix: string): string[] => readdirSync(out()).filter((name) => name.startsWith(prefix));
const published = (): string[] => named("part-").map((name) => readFileSync(out(name), "utf8"));

async function start(job: Partial<JobInfo> = {}, rest: Partial<SinkContext> = {}, options?: LineOptions<unknown>) {
  const context = contextIn(directory, job, rest);
  const writer = await fileSink("out", options).open(context);
  /** Prepares records, and returns the commit, which any writer may make. */
  const stage = async (checkpoint: number, ...values: unknown[]) => {
    await writer.write(values, []);
    const pending = await writer.prepare!(checkpoint);
    const id = { run: context.job.run, sink: context.id, writer: context.subtask, checkpoint };
    return async (by = writer) => by.commit!(pending, id);
  };
  return {
    writer,
    stage,
    publish: async (checkpoint: number, ...values: unknown[]) => (await stage(checkpoint, ...values))(),
  };
}

test("a part appears only at its commit, and never again", async () => {
  const first = await start();
  const commit = await first.stage(7, { a: 1 }, "two");
  expect(published()).toEqual([]);
  const second = await start({ attempt: 2 });
  await Promise.all([commit(), commit(second.writer)]);
  expect(named("part-")).toEqual(["part-0000000007-0.jsonl"]);
  expect(published()).toEqual(['{"a":1}\n"two"\n']);

  rmSync(out("part-0000000007-0.jsonl"));
  await commit();
  await second.publish(9, 3);
  await commit();
  expect(published()).toEqual(["3\n"]);
  expect(await second.writer.prepare!(10)).toBeUndefined();
});

test("a commit that died between its marker and its rename is finished by the next attempt", async () => {
  const commit = await (await start()).stage(1, 1);
  const [staged] = named(".staged");
  await commit();
  renameSync(out(named("part-")[0]), out(staged));
  await commit((await start({ attempt: 2 })).writer);
  expect(published()).toEqual(["1\n"]);
});

test("a staged file that has vanished is an error", async () => {
  const commit = await (await start()).stage(1, 1);
  rmSync(out(named(".staged")[0]));
  await expect(commit()).rejects.toThrow("the output of checkpoint 1 is gone");
});

test("recovery sweeps only earlier attempts of the writers it answers for", async () => {
  for (const subtask of [0, 1, 2]) await (await start({}, { subtask, parallelism: 3 })).stage(1, subtask);
  await (await start({ attempt: 3 })).stage(1, "later");
  await (await start({ attempt: 2 }, { parallelism: 2 })).writer.recovered!();
  expect(named(".staged").map((name) => readFileSync(out(name), "utf8"))).toEqual(['"later"\n', "1\n"]);
});

test("closing keeps prepared output and drops the rest", async () => {
  const { writer, stage } = await start();
  await stage(1, 1);
  await writer.write(["x".repeat(200_000)], []);
  expect(named(".staged")).toHaveLength(2);
  await writer.close!();
  expect(named(".staged")).toHaveLength(1);
});

test("subtasks may race for the folder, and no other run or sink gets it", async () => {
  await Promise.all([0, 1, 2, 3, 4].map(async (subtask) => (await start({}, { subtask })).publish(1, subtask)));
  expect(published()).toHaveLength(5);
  await expect(start({}, { id: "other" })).rejects.toThrow("another sink of this job");
  for (const name of named("part-")) rmSync(out(name));
  await expect(start({ run: "second" })).rejects.toThrow("holds the output of another run");
});

test("parts that something else wrote are another run's output", async () => {
  mkdirSync(out());
  writeFileSync(out("part-a.csv"), "");
  await expect(start()).rejects.toThrow("holds the output of another run");
});

test("a run that published nothing gives way, and can then publish nothing", async () => {
  const commit = await (await start()).stage(1, "first");
  await (await start({ run: "second" })).publish(1, "second");
  await expect(commit()).rejects.toThrow("taken over by another run");
  await expect(start({ attempt: 2 })).rejects.toThrow("taken over by another run");
  expect(published()).toEqual(['"second"\n']);
});

test("a run from a savepoint carries on, unless it would repeat output", async () => {
  await (await start()).publish(5, 1);
  const from = (checkpoint: number) => start({ run: "second", origin: { run: "first", checkpoint } });
  await expect(from(4)).rejects.toThrow("from after the savepoint");
  await (await from(5)).publish(6, 2);
  expect(published()).toEqual(["1\n", "2\n"]);
});

test("each CSV part has a header, and text cannot become a formula", async () => {
  const { publish } = await start({}, {}, { format: "csv" });
  await publish(1, { who: { name: "=1+1" }, n: -1 }, { who: { name: '@a,"b"' }, n: null });
  await publish(2, { n: "-2", who: { name: " +x" } });
  expect(published()).toEqual([`who.name,n\n'=1+1,-1\n"'@a,""b""",\n`, "who.name,n\n' +x,-2\n"]);
  await expect(publish(3, { extra: 1 })).rejects.toThrow("has the field extra");
});
