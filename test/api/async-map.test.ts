import { FatalError } from "millrace";
import { harness } from "millrace/testing";
import { expect, test } from "vitest";
import { AsyncMap, asyncPolicy } from "#operators/transform/async-map";
import { ManualClock } from "#runtime/ports/memory/clock";

/** A job whose calls stay open until the test answers them. */
async function byHand(settings) {
  const calls = [];
  const call = (value, { signal, attempt }) =>
    new Promise((resolve, reject) => calls.push({ value, signal, attempt, resolve, reject }));
  const job = await harness((input) => input.asyncMap(call, settings));
  const settle = (how) => (value, outcome) => {
    calls.findLast((call) => call.value === value)[how](outcome ?? value.toUpperCase());
    return job.advanceClock(0);
  };
  return { job, calls, answer: settle("resolve"), refuse: settle("reject") };
}

const letters = (text) => ({ batch: [...text].map((value, time) => ({ value, time })) });
const timeline = (job) => job.emitted.map((event) => event.watermark ?? `${event.value}@${event.time}`);

test("ordered results wait their turn, and count towards the concurrency", async () => {
  const { job, calls, answer } = await byHand({ concurrency: 2 });
  await job.play([letters("abcde")]);
  await answer("b");
  expect([job.output, calls.length]).toEqual([[], 2]);
  await answer("a");
  expect([job.output, calls.length]).toEqual([["A", "B"], 4]);
});

test("unordered results leave at once, and the watermark waits for those before it", async () => {
  const { job, answer } = await byHand({ ordered: false });
  await job.play([letters("ab"), { watermark: 5 }]);
  await answer("b");
  expect(timeline(job)).toEqual(["B@1"]);
  await answer("a");
  expect(timeline(job)).toEqual(["B@1", "A@0", 5]);
});

test("calls under way, and those that wait, are made again after a restore", async () => {
  const { job, calls, answer } = await byHand({ concurrency: 2 });
  await job.play([letters("abcd"), { watermark: 5 }]);
  await answer("a");
  await job.restore();
  expect(calls.map(({ value, signal }) => `${value}${signal.aborted ? " aborted" : ""}`).slice(1)).toEqual([
    "b aborted",
    "c aborted",
    "b",
    "c",
  ]);
  calls[1].resolve("stale");
  for (const value of "bcd") await answer(value);
  expect(timeline(job)).toEqual(["A@0", "B@1", "C@2", "D@3", 5]);
});

test("a failed call is retried after a wait that doubles, and then falls back", async () => {
  const fallback = (value, error) => `${value}: ${error.message}`;
  const { job, calls, refuse } = await byHand({ retries: 2, retryDelay: 100, fallback });
  await job.send("a");
  for (const [made, waitMs] of [
    [1, 100],
    [2, 200],
  ]) {
    await refuse("a", new Error("busy"));
    await job.advanceClock(waitMs - 1);
    expect(calls).toHaveLength(made);
    await job.advanceClock(1);
    expect(calls.at(-1).attempt).toBe(made + 1);
  }
  await refuse("a", new Error("down"));
  expect(job.output).toEqual(["a: down"]);
});

test("a call that times out is aborted, and fails the job if nothing else is set", async () => {
  const { job, calls } = await byHand({ timeout: "2s" });
  await job.play([{ value: "a" }, { advanceClock: 1999 }]);
  expect(calls[0].signal.aborted).toBe(false);
  await expect(job.advanceClock(1)).rejects.toThrow("took longer than 2s");
  expect(calls[0].signal.reason.name).toBe("TimeoutError");
});

test("a FatalError is neither retried nor replaced", async () => {
  const { job, refuse } = await byHand({ retries: 5, fallback: () => "" });
  await job.send("a");
  await expect(refuse("a", new FatalError("no such account"))).rejects.toThrow("no such account");
});

test("a step is not idle while a call is under way, though it holds no watermark back", async () => {
  let resolve: (result: string) => void;
  const promise = new Promise((done) => {
    resolve = done;
  });
  const job = await harness((a, b) =>
    a
      .asyncMap(() => promise)
      .union(b)
      .map((n) => n),
  );
  await job.play([
    { input: 0, value: "a", time: 3 },
    { input: 0, idle: true },
    { input: 1, watermark: 50 },
  ]);
  resolve("A");
  await job.advanceClock(0);
  expect(timeline(job)).toEqual(["A@3", 50]);
});

test("after a rescale, a call holds time back even behind one that came with a later watermark", () => {
  const restored = [{ state: [{ value: "from a subtask that was ahead", time: 95, watermark: 90 }] }];
  const context = { restored, subtask: 0, parallelism: 1, watermark: 10, clock: new ManualClock(), output() {} };
  const operator = new AsyncMap(context, () => new Promise(() => {}), asyncPolicy({}));
  operator.open();
  operator.records({ values: ["new"], times: Float64Array.of(15) });
  expect(operator.heldWatermark()).toBe(10);
});
