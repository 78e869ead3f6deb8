import { setTimeout as sleep } from "node:timers/promises";
import { count, defineJob, fromArray, sum, tumbling } from "millrace";
import { harness } from "millrace/testing";
import { expect, test } from "vitest";

const reminders = (input) =>
  input
    .keyBy((name) => name)
    .process((context) => {
      const seen = context.valueState("seen");
      return {
        onRecord() {
          seen.set((seen.get() ?? 0) + 1);
          context.timers.set(context.time + 10);
          context.processingTimers.set(context.now() + 1000);
        },
        onTimer(time) {
          context.emit(`${context.key} x${seen.get()} at ${time}`);
          seen.clear();
        },
        onProcessingTimer: (time) => context.emit(`${context.key} by the clock at ${time}`),
      };
    });

test.each([false, true, [3, 1, 2]])("shows output, state and timers, with restoreEachStep %j", async (restores) => {
  const job = await harness(reminders, { now: 5000, restoreEachStep: restores });
  await job.send("a", 1);
  await job.send("a", 1);
  await job.advanceClock(1);
  await job.send("b", 7);
  expect(job.state("seen")).toEqual(new Map(Object.entries({ a: 2, b: 1 })));
  expect(job.timers).toEqual([
    { kind: "event", key: "a", time: 11 },
    { kind: "event", key: "b", time: 17 },
    { kind: "processing", key: "a", time: 6000 },
    { kind: "processing", key: "b", time: 6001 },
  ]);
  expect(job.stateSize).toBe(6);
  await job.watermark(11);
  expect(job.take()).toEqual(["a x2 at 11"]);
  await job.advanceClock("1s");
  expect(job.take()).toEqual(["a by the clock at 6000", "b by the clock at 6001"]);
  await job.end();
  expect(job.take()).toEqual(["b x1 at 17"]);
  expect(job.stateSize).toBe(0);
});

test("a restore loses what a function keeps outside its state", async () => {
  const forgetful = (input) =>
    input.process((context) => {
      let total = 0;
      return { onRecord: () => context.emit([++total]) };
    });
  const job = await harness(forgetful, { restoreEachStep: true });
  await job.play([{ value: 0 }, { value: 0 }]);
  expect(job.output).toEqual([[1], [1]]);
});

test("restores at the parallelisms given, in turn", async () => {
  const job = await harness((input) => input.rebalance().map((_, context) => context.parallelism), {
    restoreEachStep: [4, 2],
  });
  await job.play([{ value: 0 }, { value: 0 }, { value: 0 }, { value: 0 }]);
  expect(job.output).toEqual([1, 4, 2, 4]);
});

test("drives a whole job, with its own time functions, in place of its sources and sinks", async () => {
  const sink = { name: "never", open: () => expect.unreachable() };
  const definition = defineJob("both", { options: { size: { type: "duration" } } }, (job, { size }) => {
    const [a, b] = [0, 1].map(() => job.from(fromArray([{ t: 0, n: 1000 }]), { time: (row) => row.t }));
    const totals = a
      .union(b)
      .windowAll(tumbling(size))
      .aggregate(sum((row) => row.n));
    totals.to(sink);
    totals.late().to(sink);
  });
  const job = await harness(definition, { options: { size: "10ms" }, parallelism: 2 });
  await job.play([
    { value: { t: 1, n: 1 } },
    { value: { t: 2, n: 2 }, input: 1 },
    { end: true },
    { restore: 3 },
    { watermark: 9, input: 1 },
    { value: { t: 3, n: 4 }, input: 1 },
  ]);
  expect(job.outputs).toEqual([[{ key: null, start: 0, end: 10, value: 3 }], [{ t: 3, n: 4 }]]);
  expect(job.counter("late")).toBe(1);
  await expect(job.send({ t: 1 })).rejects.toThrow("input 0 has ended");
  await expect(job.send({ t: 1 }, 1, 2)).rejects.toThrow("there is no input 2");
});

test("gets more through than its channels hold", async () => {
  const job = await harness(
    (input) =>
      input
        .keyBy((n) => n)
        .window(tumbling(10))
        .aggregate(count()),
    {
      parallelism: 2,
    },
  );
  await job.play([{ batch: Array.from({ length: 20_000 }, (_, value) => ({ value, time: 0 })) }, { restore: 3 }]);
  await job.end();
  expect(new Set(job.output.map(({ key }) => key)).size).toBe(20_000);
  expect(job.output).toHaveLength(20_000);
});

test("the end waits for calls that take real time", async () => {
  const job = await harness((input) => input.asyncMap((n) => sleep(5, n * 2)));
  await job.send(21);
  await job.end();
  expect(job.output).toEqual([42]);
});

test("names the step that threw, a state that does not exist, and a function that returns no stream", async () => {
  const job = await harness((input) => input.map((row) => row.a.b).name("unwrap"));
  expect(() => job.state("seen")).toThrow('no state is named "seen"');
  await expect(job.send({})).rejects.toThrow(/^in unwrap: Cannot read/);
  await expect(harness((input) => input.keyBy((n) => n))).rejects.toThrow("must return a stream");
});
