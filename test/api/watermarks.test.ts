import { harness } from "millrace/testing";
import { expect, test } from "vitest";

const union = (a, b, c) => a.union(b, c).map((n) => n);

/** The watermark that has left the job after each step. */
async function watermarksAfter(script, steps = union) {
  const job = await harness(steps, { parallelism: 2 });
  const seen = [];
  for (const step of script) {
    await job.play([step]);
    seen.push(job.emitted.findLast((event) => "watermark" in event)?.watermark);
  }
  return seen;
}

const marks = (...times) => times.map((watermark, input) => ({ input, watermark }));
const idle = (input) => ({ input, idle: true });
const end = (input) => ({ input, end: true });

test("several inputs give their minimum, which never goes back", async () => {
  expect(await watermarksAfter([...marks(10, 20, 30), ...marks(25, 5)])).toEqual([undefined, undefined, 10, 20, 20]);
});

test("idle inputs do not count", async () => {
  expect((await watermarksAfter([...marks(10, 20, 30), idle(0), idle(1)])).slice(3)).toEqual([20, 30]);
});

test("when all are idle their maximum is taken, in whatever order they stopped", async () => {
  expect((await watermarksAfter([...marks(10, 20, 30), idle(2), idle(1), idle(0)])).slice(3)).toEqual([10, 10, 30]);
});

test("a step whose inputs are all idle is idle itself", async () => {
  const steps = (a, b, c) =>
    a
      .union(b)
      .map((n) => n)
      .union(c)
      .map((n) => n);
  expect((await watermarksAfter([...marks(10, 20, 30), idle(0), idle(1)], steps)).slice(3)).toEqual([20, 30]);
});

test("so is an outer join in which no record waits", async () => {
  const steps = (a, b, c) =>
    a.keyBy(Number).intervalJoin(b.keyBy(Number), { lower: 0, upper: 5, type: "full" }).union(c);
  expect((await watermarksAfter([...marks(10, 20, 30), idle(0), idle(1)], steps)).at(-1)).toBe(30);
});

test("an input that wakes counts again once it has caught up", async () => {
  const script = [...marks(10, 20, 90), idle(0), ...marks(15, 30), ...marks(35, 50)];
  expect((await watermarksAfter(script)).slice(3)).toEqual([20, 20, 30, 30, 35]);
});

test("finished inputs beside an idle one do not end time", async () => {
  const seen = await watermarksAfter([...marks(10, 20, 30), idle(0), end(1), end(2), end(0)]);
  expect(seen.slice(3)).toEqual([20, 30, 30, Infinity]);
});
