import assert from "node:assert/strict";
import { test } from "node:test";
import { harness } from "millrace/testing";
import { itemsPerHour } from "./job.js";

const at = (time: string): number => Date.parse(`2024-05-01T${time}Z`);

test("an hour's total comes when the hour is over", async () => {
  // With restoreEachStep, the job is restarted from a checkpoint after every call.
  const job = await harness(itemsPerHour, { restoreEachStep: true });
  await job.send({ time: at("09:10"), shop: "north", items: 2 }, at("09:10"));
  await job.send({ time: at("10:05"), shop: "north", items: 7 }, at("10:05"));
  await job.send({ time: at("09:50"), shop: "north", items: 3 }, at("09:50"));
  assert.deepEqual(job.output, []);

  await job.watermark(at("10:00"));
  assert.deepEqual(job.output, ["2024-05-01T09:00:00.000Z north 5"]);
  await job.end();
});
