import fc from "fast-check";
import { expect, test } from "vitest";
import { HeapState } from "./heap-state.js";

test("timers behave as a set of keys and times, taken in order of time", () => {
  const move = fc.tuple(fc.constantFrom("set", "set", "delete", "take"), fc.constantFrom("a", 1, [1]), fc.nat(12));
  const property = fc.property(fc.array(move, { maxLength: 80, size: "max" }), (moves) => {
    const state = new HeapState();
    const timers = state.timers("t");
    const model = new Map();
    const least = () => (model.size === 0 ? undefined : Math.min(...model.values()));
    for (const [kind, key, time] of moves) {
      state.select(key);
      if (kind === "take") {
        const due = least() <= time ? least() : undefined;
        expect(timers.takeDue(time)).toBe(due);
        expect(model.delete(JSON.stringify([state.key, due]))).toBe(due !== undefined);
      } else {
        timers[kind](time);
        model[kind](JSON.stringify([key, time]), time);
      }
      expect([timers.size, timers.next()]).toEqual([model.size, least()]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

/** Counts every read and write of the heap's items, and of the slots of the table of timers. */
function countWork(timers) {
  const work = { steps: 0 };
  const counted =
    (trap) =>
    (...given) => {
      work.steps++;
      return Reflect[trap](...given.slice(0, trap === "get" ? 2 : 3));
    };
  const watched = (array) => new Proxy(array, { get: counted("get"), set: counted("set") });
  timers.order.items = watched(timers.order.items);
  for (const shard of timers.times.shards) {
    let slots = watched(shard.slots);
    Object.defineProperty(shard, "slots", {
      get: () => slots,
      set(fresh) {
        slots = watched(fresh);
      },
    });
  }
  return work;
}

test.each([
  [2 ** 10, 4000],
  [2 ** 17, 4000],
  // Enough deletions to make the heap sweep out what they left behind.
  [2 ** 13, 20_000],
])("with %d pending, setting, deleting and firing take O(log n) steps", (pending, rounds) => {
  const state = new HeapState();
  const timers = state.timers("t");
  for (let key = 0; key < pending; key++) {
    state.select(key);
    timers.set((key * 7919) % pending);
  }
  const work = countWork(timers);
  for (let round = 1; round <= rounds; round++) {
    // The earliest time so far climbs the whole heap, and taking it sends another all the way down.
    state.select(round);
    timers.set(-round);
    timers.set(pending + round);
    timers.delete(pending + round);
    timers.takeDue(-round);
  }
  const stepsEach = work.steps / (4 * rounds);
  expect(timers.size).toBe(pending);
  expect(stepsEach).toBeGreaterThan(Math.log2(pending));
  expect(stepsEach).toBeLessThan(5 * Math.log2(pending));
  expect(timers.order.size).toBeLessThanOrEqual(2 * pending + 257);
});
