import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { count, defineJob, fromArray } from "millrace";
import { expect, onTestFinished, test } from "vitest";
import { InProcessCluster, type RunSettings } from "#runtime/cluster";
import { decodeRecord, encodeRecord, recordKey } from "#runtime/manager/record";
import { scratch, until } from "../support/processes.js";

/** A job that counts the keys it is fed, beside a source that has long finished. Checkpoints come only when asked for. */
function counting() {
  const fed: string[] = [];
  const committed: string[] = [];
  const markers = new Map<string, number>();
  const source = {
    name: "fed",
    bounded: false,
    splits: () => [{ id: "all" }],
    open: (_, position = 0) => ({
      async read() {
        await sleep(1);
        const values = fed.slice(position, position + 5000);
        position += values.length;
        return { values, position };
      },
    }),
  };
  const sink = {
    name: "list",
    open() {
      const held: string[] = [];
      return {
        write: (rows) => void held.push(...rows),
        prepare: () => (held.length > 0 ? held.splice(0) : undefined),
        commit(rows, { run, writer, checkpoint }) {
          if ((markers.get(run + writer) ?? 0) < checkpoint) committed.push(...rows);
          markers.set(run + writer, checkpoint);
        },
      };
    },
  };
  const jobWith = (uid: string) =>
    defineJob("counts", (job) => {
      const keys = job.from(source).union(job.from(fromArray(["early"])));
      const counts = keys
        .keyBy((key) => key)
        .aggregate(count())
        .uid(uid)
        .name("count keys");
      counts.flatMap(({ key, value }) => (key.startsWith("!") ? [key + value] : [])).to(sink);
    });

  const cluster = new InProcessCluster({ workers: 2 });
  onTestFinished(() => cluster.close());
  const { client, ports } = cluster;
  const record = async () => decodeRecord((await ports.store.get(recordKey("counts")))!.value);
  return {
    cluster,
    committed,
    record,
    submit: (settings: RunSettings = {}, uid = "counts") =>
      cluster.submit(jobWith(uid), { parallelism: 2, checkpointIntervalMs: "off", ...settings }),
    /** Keys that begin with "!" give a row. */
    async feed(keys: string[]) {
      fed.push(...keys);
      const { state, error } = await client.until("counts", (job) => job.records.read === fed.length + 1);
      expect(error ?? state).toMatch(/running|starting/);
    },
    async checkpoint() {
      const least = await client.call("checkpoint", "counts");
      return (await client.until("counts", (job) => job.checkpoints.some(({ id }) => id >= least))).checkpoints.at(-1)!;
    },
    async stop() {
      await client.call("stop", "counts", false);
      return client.until("counts");
    },
    /** Flips a bit in a blob of the newest checkpoint. */
    async damage(part: RegExp) {
      const { run, attempt, lastCheckpoint } = await record();
      const name = (await ports.store.blobs(`state.${run}.${attempt}.${lastCheckpoint}`)).find((name) =>
        part.test(name),
      )!;
      const bytes = ports.store.contents.get(name);
      bytes[bytes.length >> 1] ^= 1;
    },
  };
}

const MANY = Array.from({ length: 20_000 }, (_, i) => `key ${i}`);

test("a checkpoint writes only the key groups that changed, restores at another parallelism, and old ones go", async () => {
  const job = counting();
  await job.submit();
  await job.feed([...MANY, "!a"]);
  const full = await job.checkpoint();
  for (let i = 0; i < 3; i++) {
    await job.feed(["!a", "!b"]);
    const { writtenBytes, bytes } = await job.checkpoint();
    expect(writtenBytes).toBeLessThan(full.writtenBytes / 50);
    expect(bytes).toBeGreaterThan(full.bytes);
  }
  await job.cluster.client.call("rescale", "counts", 5);
  await job.feed(["!a", "!b"]);
  for (let i = 0; i < 3; i++) await job.checkpoint();
  const { steps, attempt } = await job.stop();
  expect(job.committed.sort()).toEqual(["!a1", "!a2", "!a3", "!a4", "!a5", "!b1", "!b2", "!b3", "!b4"]);
  expect(steps.find(({ name }) => name === "count keys")).toMatchObject({ parallelism: 5, stateEntries: 20_003 });

  const ofEarlierAttempt = (name: string): boolean => Number(name.split(".")[2]) < attempt;
  await until(
    "the first attempt's blobs are gone",
    async () => !(await job.cluster.ports.store.blobs("state")).some(ofEarlierAttempt),
  );
  await job.submit({ fresh: true });
  const { run } = await job.record();
  await until("the replaced run's blobs are gone", async () =>
    (await job.cluster.ports.store.blobs("state")).every((name) => name.includes(run)),
  );
});

test.each([
  ["manifest", /manifest/],
  ["state", /\d-\d+$/],
])(
  "with its %s damaged, the newest checkpoint is passed over if it held no output, and else stops the job",
  async (_, part) => {
    const job = counting();
    await job.submit();
    await job.feed(["!a"]);
    await job.checkpoint();
    await job.feed(MANY);
    await job.stop();
    await job.damage(part);
    await job.submit();
    await job.cluster.client.until("counts", ({ state }) => state === "running");
    await job.feed(["!a"]);
    const { failures } = await job.stop();
    expect(failures.map(({ message }) => message)).toEqual([
      expect.stringMatching(/checkpoint 2 is damaged.*checksum/),
    ]);
    expect(job.committed).toEqual(["!a1", "!a2"]);

    await job.damage(part);
    await job.submit();
    const { state, error } = await job.cluster.client.until("counts");
    expect([state, error]).toEqual(["failed", expect.stringMatching(/checkpoint 3 is damaged.*would repeat output/s)]);
    expect(job.committed).toEqual(["!a1", "!a2"]);
  },
);

test("state that an edit would orphan stops the restore by name, unless that is allowed", async () => {
  const job = counting();
  await job.submit();
  await job.feed(["!a"]);
  await job.stop();
  await expect(job.submit({}, "renamed")).rejects.toThrow(/would be lost:\n +count keys: no step has the id "counts"/);
  await job.submit({ dropState: true }, "renamed");
  await job.feed(["!a"]);
  await job.stop();
  expect(job.committed).toEqual(["!a1", "!a1"]);
});

test("a savepoint that is damaged, or from a newer version, is refused before anything starts", async () => {
  const job = counting();
  const savepoint = scratch();
  await job.submit();
  await job.feed(MANY);
  await job.stop();
  await job.cluster.client.savepoint("counts", savepoint);
  for (const name of readdirSync(savepoint)) {
    const bytes = readFileSync(join(savepoint, name));
    writeFileSync(join(savepoint, name), bytes.subarray(0, -9));
    await expect(job.submit({ savepoint }), name).rejects.toThrow(/is damaged|not a whole savepoint/);
    writeFileSync(join(savepoint, name), bytes);
  }
  writeFileSync(join(savepoint, "savepoint.json"), '{ "version": 99 }');
  await expect(job.submit({ savepoint })).rejects.toThrow("from a newer Millrace");
  expect(() => decodeRecord(encodeRecord({ version: 99 } as never))).toThrow("from a newer Millrace");
  expect((await job.record()).state).toBe("stopped");
});
