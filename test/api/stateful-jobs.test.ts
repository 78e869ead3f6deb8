import { defineJob, fromArray } from "millrace";
import { harness } from "millrace/testing";
import { describe, expect, test } from "vitest";
import { statefulJobs } from "../support/stateful-jobs.js";

const nowhere = { name: "nowhere", open: () => ({ write() {} }) };

describe.each(statefulJobs)("$name", ({ name, build, input, expected }) => {
  const events = input(1, 120);

  test("gives its rows when it is rescaled again and again", async () => {
    const sides = [];
    const sourceOf = (side) => fromArray(events[sides[sides.push(side) - 1]]);
    const definition = defineJob(name, (job) => build(job, sourceOf, nowhere));
    const settings = definition.build({}).nodes.flatMap((node) => (node.kind === "source" ? [node.settings] : []));
    sides.length = 0;
    const job = await harness(definition, { parallelism: 2 });

    for (let start = 0; start < events.left.length; start += 15) {
      for (const [input, side] of sides.entries()) {
        const values = events[side].slice(start, start + 15);
        const watermark = Math.max(...values.map(settings[input].time)) - settings[input].outOfOrderMs - 1;
        await job.play([
          { input, batch: values.map((value) => ({ value })) },
          { input, watermark },
        ]);
      }
      await job.play([{ advanceClock: 7 }, { restore: 1 + (start % 4) }]);
    }
    await job.end();
    expect(job.output.length).toBeGreaterThan(5);
    expect(job.output.toSorted()).toEqual(expected(events));
  });
});
