import { count, defineJob, fromArray, session, sliding, tumbling } from "millrace";
import { expect, test } from "vitest";
import { keyGroupOf, ownerOf } from "#runtime";
import { Chain } from "#runtime/task/chain";

// Subtasks can reach a barrier with different watermarks, if they saw their inputs go idle in different orders.

/** A key of the first of two subtasks, and one of the second. */
const KEYS = [0, 1].map((subtask) => [..."abcdefgh"].find((key) => ownerOf(keyGroupOf(key), 2) === subtask));

test.each([
  [tumbling(10), 0, [10, 20]],
  [tumbling(10), 50, [10, 20]],
  [sliding(10, 5), 0, [10, 15, 20]],
  [sliding(10, 5), 50, [10, 15, 20]],
  [session(3), 0, [10, 15]],
  [session(3), 50, [10, 15]],
])("every window fires once when they are merged (case %#)", async (assigner, allowedLateness, ends) => {
  const { nodes } = defineJob("uneven", { preAggregate: false }, (job) => {
    job
      .from(fromArray([]), { time: () => 0 })
      .keyBy((key) => key)
      .window(assigner, { allowedLateness })
      .aggregate(count())
      .to({ name: "nowhere", open: () => ({ write() {} }) });
  }).build({});
  const fired = [];
  async function start(subtask, parallelism, restore) {
    const chain = new Chain([{ ...nodes[1], keyed: true, restore }], { subtask, parallelism, blocked: () => false });
    chain.head.output().receivers.push({ receive: ({ values }) => fired.push(...values), advanceTo() {} });
    await chain.open();
    return chain;
  }

  const restore = { subtasks: [], sections: [] };
  for (const [subtask, watermark] of [14, 3].entries()) {
    const chain = await start(subtask, 2);
    chain.head.receive({ values: [KEYS[subtask], KEYS[subtask]], times: Float64Array.of(7, 12) });
    chain.head.advanceTo(watermark);
    chain.settle();
    restore.subtasks.push(await chain.snapshot(1)[0]);
    restore.sections.push(...chain.head.keyed.save("all"));
  }
  const merged = await start(0, 1, restore);
  merged.settle();
  merged.head.advanceTo(Infinity);
  merged.settle();
  for (const key of KEYS) expect(fired.filter((row) => row.key === key).map(({ end }) => end)).toEqual(ends);
});
