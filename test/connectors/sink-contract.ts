import { randomUUID } from "node:crypto";
import { describe, expect, test } from "vitest";
import { ascending, openWriter, PATIENTLY, range } from "./drive.js";

const rows = (start, end) => range(start, end).map((n) => ({ n, text: `row ${n}` }));

/**
 * What every exactly-once sink promises. `newTarget` gives an empty target: `sink` writes `{ n, text }` records to
 * it, and `read()` gives what a reader sees, by some other means than the connector.
 */
export function sinkContract(newTarget) {
  describe("the commit protocol", () => {
    test("shows nothing before a commit, and all of it after", async () => {
      const { open, holds, read } = await begin(newTarget);
      const writer = await open();
      const prepared = await writer.prepare(1, rows(0, 100));
      await writer.write(rows(100, 200));
      expect(await read()).toEqual([]);
      await writer.commit(prepared);
      await holds(100);
      await writer.publish(2, []);
      await holds(200);
    });

    test("prepares nothing when nothing was written", async () => {
      const writer = await (await begin(newTarget)).open();
      expect((await writer.prepare(1)).pending).toBeUndefined();
      await writer.publish(2, rows(0, 1));
      expect((await writer.prepare(3)).pending).toBeUndefined();
    });

    test("ignores a commit that is repeated or stale", async () => {
      const { open, holds } = await begin(newTarget);
      const writer = await open();
      const first = await writer.prepare(1, rows(0, 10));
      await writer.commit(first);
      await writer.commit(first);
      const later = await writer.prepare(7, rows(10, 20));
      await writer.commit(later);
      const successor = await open({ attempt: 2 });
      await successor.commit(later);
      await successor.commit(first);
      await writer.commit(first);
      await successor.publish(8, rows(20, 30));
      await holds(30);
    });

    test("lets another process commit what a dead one prepared, and drops what no checkpoint holds", async () => {
      const { open, holds } = await begin(newTarget);
      const dead = await open();
      const checkpointed = await dead.prepare(1, rows(0, 50));
      await dead.prepare(2, rows(50, 100));
      await dead.write(rows(100, 150));
      dead.abort();
      const successor = await open({ attempt: 2 });
      await successor.commit(checkpointed);
      await successor.writer.recovered?.();
      await holds(50);
      await successor.publish(2, rows(50, 150));
      await holds(150);
    });

    test("keeps a marker for each writer, through a rescale from three to one", async () => {
      const { open, holds } = await begin(newTarget);
      const writers = await Promise.all(range(0, 3).map((subtask) => open({ subtask, parallelism: 3 })));
      await Promise.all(writers.map((writer, index) => writer.publish(1, rows(300 * index, 300 * index + 300))));
      const prepared = await Promise.all(
        writers.map((writer, index) => writer.prepare(2, rows(900 + index, 901 + index))),
      );
      await writers[1].commit(prepared[1]);
      const heir = await open({ attempt: 2 });
      for (const output of prepared) await heir.commit(output);
      await heir.publish(3, rows(903, 910));
      await holds(910);
    });

    test("writes once when several processes make the same commit at the same time", async () => {
      const { open, holds } = await begin(newTarget);
      const prepared = await (await open()).prepare(1, rows(0, 3000));
      const rivals = await Promise.all([2, 3, 4].map((attempt) => open({ attempt })));
      await Promise.all(rivals.map((rival) => rival.commit(prepared)));
      await holds(3000);
    });
  });
}

/**
 * What a sink that writes to a server promises besides. Its target also has the `server`, and `relayed`, the same
 * sink by way of `relay`.
 */
export function serverSinkContract(newTarget) {
  sinkContract(newTarget);

  describe("commits over a network", () => {
    /** Makes one commit through the relay to learn its size, then stops a commit at each of several points in it. */
    async function interrupted(afterHold) {
      const target = await begin(newTarget);
      const { open, relay, relayed } = target;
      const points = [0, 0.01, 0.03, 0.3, 0.7, 0.99];
      let written = 0;
      const next = () => {
        written += 200;
        return rows(written - 200, written);
      };
      let checkpoint = 0;
      for (const share of points) {
        const writer = await open({}, relayed);
        await writer.publish(++checkpoint, next());
        const before = relay.passed;
        await writer.publish(++checkpoint, next());
        const held = relay.holdAfter(Math.floor(share * (relay.passed - before)));
        const prepared = await writer.prepare(++checkpoint, next());
        const commit = writer.commit(prepared);
        await Promise.race([held, commit]);
        await afterHold({ ...target, writer, prepared, commit, more: (other) => other.publish(++checkpoint, next()) });
        writer.abort();
      }
      await target.holds(written);
    }

    test("go on after the connection breaks at any point", () =>
      interrupted(async ({ relay, commit }) => {
        relay.cut();
        await commit;
      }));

    test("go on after the answer to any request is lost", () =>
      interrupted(async ({ relay, commit }) => {
        relay.loseAnswer();
        relay.release();
        await commit;
        relay.cut();
      }));

    test("are finished by a successor when the committer dies at any point", () =>
      interrupted(async ({ open, relay, writer, prepared, commit }) => {
        writer.abort();
        await commit.catch(() => {});
        relay.cut();
        await (await open({ attempt: 2 })).commit(prepared);
      }));

    test("add nothing when a frozen committer wakes after its successor has moved on", () =>
      interrupted(async ({ open, relay, prepared, commit, more }) => {
        const successor = await open({ attempt: 2 });
        await successor.commit(prepared);
        await more(successor);
        relay.release();
        await commit;
        await more(successor);
      }));

    test("keep the markers of different runs and sinks apart", async () => {
      const { open, holds } = await begin(newTarget);
      await (await open()).publish(5, rows(0, 10));
      await (await open({ id: "other step" })).publish(1, rows(10, 20));
      await (await open({ run: randomUUID() })).publish(1, rows(20, 30));
      await holds(30);
    });

    test("refuse output in a later release's format, and leave it for that release", async () => {
      const { open, holds } = await begin(newTarget);
      const { prepare, commit } = await open();
      const { pending, id } = await prepare(1, rows(0, 10));
      await expect(commit({ pending: { ...pending, version: 2 }, id })).rejects.toThrow("has format 2");
      await commit({ pending, id });
      await holds(10);
    });

    test("ask for a checkpoint before the held output grows without bound", async () => {
      const { open, read } = await begin(newTarget);
      const { writer, write, prepare, commit } = await open();
      let count = 0;
      while (!writer.full() && count < 1000) await write([{ n: count++, text: "x".repeat(100_000) }]);
      expect(count).toBeLessThan(100);
      await commit(await prepare(1));
      expect(writer.full()).toBe(false);
      await expect.poll(async () => (await read()).length, PATIENTLY).toBe(count);
    });

    test("wait out a crash of the server, say so without the password, and stop when the attempt ends", async () => {
      const { open, holds, server } = await begin(newTarget);
      const [writer, cancelled] = [await open(), await open({ subtask: 1, parallelism: 2 })];
      const first = await writer.prepare(1, rows(0, 100));
      await writer.commit(first);
      await server.crash();
      const commit = writer.publish(2, rows(100, 200));
      try {
        const abandoned = cancelled.publish(2, rows(200, 300));
        for (const { warnings } of [writer, cancelled]) {
          await expect.poll(() => warnings.join(), PATIENTLY).toContain("trying again");
        }
        cancelled.abort();
        await expect(abandoned).rejects.toThrow();
      } finally {
        await server.restart();
      }
      await commit;
      await (await open({ attempt: 2 })).commit(first);
      await holds(200);
      expect(writer.warnings.at(-1)).toMatch(/can write .* again/);
      expect(writer.warnings.join()).not.toContain("s3cret");
    });
  });
}

async function begin(newTarget) {
  const target = await newTarget();
  const run = randomUUID();
  await target.sink.check({ directory: process.cwd() });
  return {
    ...target,
    open: (place = {}, sink = target.sink) => openWriter(sink, { run, ...place }),
    /** The target holds the first `count` rows, each once. A commit may take a moment to show. */
    async holds(count) {
      await expect.poll(async () => (await target.read()).some((row) => row.n === count - 1), PATIENTLY).toBe(true);
      await target.settled?.();
      const found = await target.read();
      expect(ascending(found.map((row) => row.n))).toEqual(range(0, count));
      expect(found.filter((row) => row.text !== `row ${row.n}`)).toEqual([]);
    },
  };
}
