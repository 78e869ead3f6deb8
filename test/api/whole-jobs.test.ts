import { count, defineJob, fromArray, fromIterable, tumbling } from "millrace";
import { runJob } from "millrace/testing";
import { describe, expect, test } from "vitest";
import { InProcessCluster } from "#runtime/cluster";
import { statefulJobs } from "../support/stateful-jobs.js";

const nowhere = { name: "nowhere", open: () => ({ write() {} }) };
const same = (value) => value;

/** A source with a split for each array. A live one never ends. */
function partitions(arrays, bounded = true) {
  return {
    name: "partitions",
    bounded,
    splits: () => arrays.map((_, slot) => ({ id: `partition ${slot}`, slot })),
    open: ({ slot }, position = 0) => ({
      read(limit) {
        const values = structuredClone(arrays[slot].slice(position, position + limit));
        position += values.length;
        return { values, position, done: bounded && position === arrays[slot].length };
      },
    }),
  };
}

const counts = (stream) =>
  stream
    .keyBy(() => "k")
    .window(tumbling(10))
    .aggregate(count());
const pairs = (rows) => rows.map(({ start, value }) => [start, value]);

test.each(statefulJobs)("$name gives its rows from two splits at parallelism 3", async ({ build, input, expected }) => {
  const events = input(2);
  const sourceOf = (side) => partitions([0, 1].map((odd) => events[side].filter(({ id }) => id % 2 === odd)));
  const { output } = await runJob(
    defineJob("job", (job) => build(job, sourceOf, nowhere)),
    { parallelism: 3 },
  );
  expect(output.sort()).toEqual(expected(events));
});

test.each([1, 3])("one partition at parallelism %d fires and drops the same", async (parallelism) => {
  const steps = (job) => counts(job.from(partitions([[1, 2, 11, 3, 25]]), { time: same, outOfOrder: 0 }));
  const { output, counter } = await runJob(steps, { parallelism });
  expect([pairs(output), counter("late")]).toEqual([
    [
      [0, 2],
      [10, 1],
      [20, 1],
    ],
    1,
  ]);
});

test("a bounded source with no bound drops nothing, in any order", async () => {
  const { output } = await runJob(
    (job) =>
      counts(
        job.from(
          partitions([
            [95, 1],
            [50, 2],
          ]),
          { time: same },
        ),
      ),
    { parallelism: 3 },
  );
  expect(pairs(output)).toEqual([
    [0, 2],
    [50, 1],
    [90, 1],
  ]);
});

describe("a bad record", () => {
  const read = (job, settings) => job.from(fromArray([1, "noon", 3]), { time: same, ...settings });

  test("stops a bounded job, which says where", async () => {
    await expect(runJob(read)).rejects.toThrow(/item 2: its time is 'noon'/);
  });

  test("is counted and passed over if the job says so, or reads its bad records", async () => {
    const skipping = await runJob((job) => read(job, { onBadRecord: "skip" }));
    expect([skipping.output, skipping.counter("bad")]).toEqual([[1, 3], 1]);
    const { output } = await runJob((job) => read(job).badRecords());
    expect(output).toMatchObject([{ source: "array", position: "item 2", reason: expect.stringContaining("noon") }]);
  });
});

describe("a live job", () => {
  async function withCluster(action) {
    const cluster = new InProcessCluster();
    const rows = [];
    const sink = { name: "rows", open: () => ({ write: (values) => void rows.push(...values) }) };
    const start = (steps, settings) =>
      cluster.submit(
        defineJob("live", { parallelism: 3 }, (job) => steps(job).to(sink)),
        settings,
      );
    const until = (test) => cluster.client.until("live", test);
    const stop = async (drain) => {
      await cluster.client.call("stop", "live", drain);
      await until();
    };
    try {
      await action({ start, until, stop, rows });
    } finally {
      await cluster.close();
    }
  }
  const read = (job, times) => job.from(partitions([times], false), { time: same, idleAfter: Infinity });

  test("goes on past a bad record, is not held back by idle subtasks, and fires the rest only on a drain", () =>
    withCluster(async ({ start, until, stop, rows }) => {
      const times = [1, "noon", 12];
      await start((job) => counts(read(job, times)));
      await until(({ records }) => rows.length > 0 && records.bad === 1);
      await stop(false);
      expect(pairs(rows)).toEqual([[0, 1]]);

      // Edited, and resumed with its state and its watermark.
      times.push(2, 13);
      await start((job) => counts(read(job, times).map(same)), { parallelism: 2 });
      await until(({ records }) => records.late === 1);
      await stop(true);
      expect(pairs(rows)).toEqual([
        [0, 1],
        [10, 2],
      ]);
    }));

  test("is not resumed if that would orphan state, unless the user allows it", () =>
    withCluster(async ({ start, until, stop, rows }) => {
      const times = [1, 12];
      await start((job) => counts(read(job, times)).name("hourly"));
      await until(() => rows.length > 0);
      await stop(false);
      await expect(start((job) => read(job, times))).rejects.toThrow("hourly");
      times.push(13);
      await start((job) => read(job, times), { dropState: true });
      await until(() => rows.length > 1);
      expect(rows[1]).toBe(13);
    }));

  test("that has gone quiet closes its last window by the wall clock", () =>
    withCluster(async ({ start, until, rows }) => {
      async function* once() {
        yield 5;
        await new Promise(() => {});
      }
      await start((job) =>
        counts(job.from(fromIterable(once, { live: true }), { time: same, idleAfter: 0, advanceWhenIdle: true })),
      );
      await until(() => rows.length > 0);
      expect(pairs(rows)).toEqual([[0, 1]]);
    }));
});
