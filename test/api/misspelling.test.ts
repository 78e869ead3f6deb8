import { defineJob, fromArray, tumbling } from "millrace";
import { runJob } from "millrace/testing";
import { expect, test } from "vitest";

const keyed = (job) => job.from(fromArray([1]), { time: (n) => n }).keyBy((n) => n);

test.each([
  ['"outOfOrdr" is not a setting of job.from', (job) => job.from(fromArray([1]), { outOfOrdr: 5 })],
  [
    '"lateness" is not a setting of a window',
    (job) => keyed(job).window(tumbling(5), { lateness: 5 }).reduce(Math.max),
  ],
  ['"tpye" is not', (job) => keyed(job).windowJoin(keyed(job), tumbling(5), { tpye: "left" })],
  ['"tpye" is not', (job) => keyed(job).intervalJoin(keyed(job), { lower: 0, upper: 1, tpye: "left" })],
  ['"retry" is not', (job) => job.from(fromArray([1])).asyncMap(async (n) => n, { retry: 2 })],
  ['"onClose" is not a handler', (job) => keyed(job).process(() => ({ onRecord() {}, onClose() {} }))],
  ["put .keyBy(…) before it", (job) => job.from(fromArray([1])).window(tumbling(5))],
])("a job that skipped the type check is told: %s", async (message, build) => {
  const sink = { name: "none", open: () => ({ write() {} }) };
  await expect(runJob(defineJob("typo", (job) => void build(job).to(sink)))).rejects.toThrow(message);
});

test("so is one with a misspelt setting of its own", () => {
  expect(() => defineJob("typo", { paralelism: 2 }, () => {})).toThrow('"paralelism" is not a setting of a job');
});
