import { expect, test } from "vitest";
import { keyGroupOf, ownerOf } from "../key/key-group.js";
import { HeapState } from "./heap-state.js";

const KEYS = ["a", "\0b", 1, 1n, ["x", 2], null, true];

function filled() {
  const state = new HeapState();
  KEYS.forEach((key, i) => {
    state.select(key);
    state.table("table").set(i === 0 ? undefined : { i });
    state.timers("timers").set(i);
    state.timers("timers").set(i + 100);
    state
      .panes("panes")
      .open(i % 2)
      .add(key, [i]);
  });
  return state;
}

function loaded(sections) {
  const state = new HeapState();
  for (const section of sections) state.load(section);
  return state;
}

test.each([1, 3])("what is saved loads into %d subtasks, each key into its owner", (parallelism) => {
  const sections = filled().save("all");
  const subtasks = Array.from({ length: parallelism }, (_, subtask) =>
    loaded(sections.filter(({ group }) => ownerOf(group, parallelism) === subtask)),
  );
  KEYS.forEach((key, i) => {
    const state = subtasks[ownerOf(keyGroupOf(key), parallelism)];
    state.select(key);
    expect([state.table("table").has(), state.table("table").get()]).toEqual([true, i === 0 ? undefined : { i }]);
    expect(
      state
        .panes("panes")
        .get(i % 2)
        .find(key).value,
    ).toEqual([i]);
    expect([...state.timers("timers").list()]).toEqual(
      expect.arrayContaining([
        { key, time: i },
        { key, time: i + 100 },
      ]),
    );
  });
  expect(subtasks.reduce((total, { size }) => total + size, 0)).toBe(4 * KEYS.length);
});

test("a snapshot does not change with the state", () => {
  const state = filled();
  const sections = state.save("all");
  state.select(1);
  state.table("table").get().i = "changed";
  state.save("all");
  const restored = loaded(sections);
  restored.select(1);
  expect(restored.table("table").get()).toEqual({ i: 2 });
});

test.each([
  ["selecting a key", (state) => state.select(1n), [1n]],
  ["finding a cell", (state) => state.panes("panes").get(0).find("a"), ["a"]],
  ["firing a timer", (state) => state.timers("timers").takeDue(0), ["a"]],
  ["dropping a pane", (state) => state.panes("panes").drop(1), ["\0b", 1n, null]],
  ["looking at the next timer", (state) => state.timers("timers").next(), []],
])("after %s, only the groups it touched are saved again", (_name, change, keys) => {
  const state = filled();
  state.save("changed");
  change(state);
  expect(state.changedGroups).toBe(keys.length);
  expect(new Set(state.save("changed").map(({ group }) => group))).toEqual(new Set(keys.map(keyGroupOf)));
  expect(state.save("changed")).toEqual([]);
});

test("a group that has become empty is saved with no bytes, and left out of a full snapshot", () => {
  const state = new HeapState();
  state.select("a");
  state.table("table").set(1);
  state.save("all");
  state.select("a");
  state.table("table").delete();
  expect(state.save("changed")).toEqual([{ group: keyGroupOf("a"), bytes: new Uint8Array() }]);
  expect(state.save("all")).toEqual([]);
});

test("the first pane is the least that has not been dropped", () => {
  const panes = new HeapState().panes("panes");
  for (let number = 100; number >= -5; number--) panes.open(number);
  for (let number = 100; number > 2; number--) panes.drop(number);
  const firsts = [];
  for (let first = panes.first(); first !== undefined; first = panes.first()) {
    firsts.push(first);
    panes.drop(first);
  }
  expect(firsts).toEqual([-5, -4, -3, -2, -1, 0, 1, 2]);
});

test("one name cannot be two kinds of state", () => {
  expect(() => filled().timers("table")).toThrow("used both as table and as timers");
});
