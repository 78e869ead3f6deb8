import { expect, test } from "vitest";
import { recorded } from "./answers.js";
import { randomScripts } from "./random-scripts.js";
import { comparable, play } from "./scripted-jobs.js";
import { AGREED } from "./written-scripts.js";

const flink = recorded("scripts");

// Only after a watermark, since a restore fires the timers that were set in the past.
const nowAndThen = (step, index) => ("watermark" in step && index % 3 === 0 ? 1 + (index % 4) : undefined);

test.each([...AGREED, ...randomScripts()])("$name gives Flink's rows, each in the same step", async (script) => {
  const rows = comparable(script, flink.get(script.name).rows);
  expect(comparable(script, await play(script))).toEqual(rows);
  // Neither engine remembers across a restore that an input had woken behind the others, so it holds time back again.
  const restoreAfter = script.script.some((step) => step.idle) ? undefined : nowAndThen;
  expect(comparable(script, await play(script, { parallelism: 3 }, restoreAfter)), "at parallelism 3").toEqual(rows);
});
