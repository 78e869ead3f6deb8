import { expect, test } from "vitest";
import { SplitSet } from "./split-set.js";

test.each([
  ["a new run", [], [false, true]],
  ["a resumed run", [{ state: [] }], [true, true]],
])("%s tells its source whether splits were listed before", async (_, restored, expected) => {
  const told = [];
  const splits = (_context, again) => {
    told.push(again);
    return [];
  };
  const set = new SplitSet({ discoverEveryMs: 1, splits }, { subtask: 0, parallelism: 1, restored }, () => {});
  await set.start();
  await set.list();
  expect(told).toEqual(expected);
});
