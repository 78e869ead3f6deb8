import { HeapState } from "#runtime/state/heap-state";
import { roundCount } from "../harness/run.js";
import { draw } from "../probe/hash.js";
import { formatRate } from "../report/format.js";
import type { Measurement } from "./measurement.js";

const BATCH = 1000;
const TIME_RANGE_MS = 1e9;

/**
 * Nanoseconds for each set and each delete, with `pending` keys that have a timer each at a random time. Timers are
 * replaced a batch at a time, until as many have been as are pending, so that any tidying that is put off is counted.
 */
function costsAt(pending: number, replaced: number): number[] {
  const state = new HeapState();
  const timers = state.timers("timers");
  const time = (change: "set" | "delete", firstKey: number, keys: number): number => {
    const began = performance.now();
    for (let key = firstKey; key < firstKey + keys; key++) {
      state.select(key);
      timers[change](draw(key, 0, TIME_RANGE_MS));
    }
    return performance.now() - began;
  };
  time("set", 0, pending);
  let [setMs, deleteMs] = [0, 0];
  for (let oldest = 0; oldest < replaced; oldest += BATCH) {
    setMs += time("set", oldest + pending, BATCH);
    deleteMs += time("delete", oldest, BATCH);
  }
  if (timers.size !== pending) throw new Error(`${timers.size} timers are pending, not ${pending}`);
  return [setMs, deleteMs].map((ms) => (ms * 1e6) / replaced);
}

export const timers: Measurement = {
  name: "timers",
  groups: ["millrace"],
  async take({ scale }) {
    const rows = [1e4, 1e5, 1e6, 1e7].map((size) => {
      const pending = roundCount(size * scale);
      const replaced = Math.ceil(Math.max(pending, 1e6 * scale) / BATCH) * BATCH;
      return [formatRate(pending), ...costsAt(pending, replaced).map((ns) => `${Math.round(ns)} ns`)];
    });
    return { title: "What a timer costs, in one subtask's state", columns: ["Pending", "Set", "Delete"], rows };
  },
};
