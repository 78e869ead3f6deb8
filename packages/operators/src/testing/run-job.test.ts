import { defineJob, fromArray } from "millrace";
import { runJob } from "millrace/testing";
import { expect, test } from "vitest";

const numbers = (length) => Array.from({ length }, (_, n) => n);

test("gives each returned stream's records, the counters and the warnings", async () => {
  const result = await runJob((job) => {
    const input = job.from(fromArray([1, 2, 3]));
    const odd = input.name("in").filter((n, context) => {
      if (n === 2) context.warn("two");
      context.counter("seen").value++;
      return n % 2;
    });
    return [odd, input];
  });
  expect(result).toMatchObject({
    output: [1, 3],
    outputs: [
      [1, 3],
      [1, 2, 3],
    ],
    warnings: ["filter: two"],
  });
  expect([result.counter("seen"), result.counter("constructor")]).toEqual([3, 0]);
});

test.each([false, true])("runs a job with its options and parallelism (keepSinks %s)", async (keepSinks) => {
  const sink = { name: "say", open: (context) => ({ write: (values) => context.print(`${values.join("\n")}\n`) }) };
  const definition = defineJob("My job!", { parallelism: 3, options: { add: { type: "number" } } }, (job, { add }) => {
    job
      .from(fromArray([1]))
      .rebalance()
      .map((n, { parallelism }) => n + add + parallelism)
      .to(sink);
  });
  const { output, printed } = await runJob(definition, { options: { add: 10 }, keepSinks });
  expect([output, printed]).toEqual([[14], keepSinks ? ["14"] : []]);
});

const throwingOnce = () => {
  let thrown = false;
  return (job) =>
    job.from(fromArray(numbers(100))).map((n) => {
      if (n < 90 || thrown) return n;
      thrown = true;
      throw new Error("once");
    });
};

test("rejects at the first throw, with the step and the user's frame", async () => {
  await expect(runJob(throwingOnce())).rejects.toThrow(/in map: Error: once\n.*run-job\.test\.ts/);
});

test("can restart instead, and still gives each record once", async () => {
  expect((await runJob(throwingOnce(), { restart: true })).output).toEqual(numbers(100));
});
