import { count, span } from "../figures.js";
import type { Finding } from "../protocol/status.js";
import { type Evidence, named } from "./evidence.js";
import { RECENT_PERIODS, type TrendPoint } from "./monitor.js";

const LEAST_RECORDS = 1000;
const LEAST_NEW_ENTRIES = 8;
/** State over a fixed set of keys grows too, but ever more slowly as the keys come round again. */
const UNABATED = 0.8;

/** A step that has no way to let state go, and adds entries as fast as it did before. */
export function growingStateFindings({ job, monitor }: Evidence): Finding[] {
  return job.steps.flatMap((step): Finding[] => {
    const trend = monitor.trend(step.id);
    if (trend.length <= RECENT_PERIODS || monitor.readings(step.id).some(({ shedding }) => shedding)) return [];
    const [first, middle, last] = [trend[0], trend[trend.length >> 1], trend.at(-1)!];
    if (last.recordsIn - first.recordsIn < LEAST_RECORDS) return [];
    if (last.stateEntries - first.stateEntries < LEAST_NEW_ENTRIES) return [];
    if (!(entriesPerRecord(middle, last) >= UNABATED * entriesPerRecord(first, middle))) return [];
    return [
      {
        kind: "growing-state",
        step: step.id,
        message: `The state of ${named(step)} only grows: from ${count(first.stateEntries)} to ${count(last.stateEntries)} entries in ${span(last.elapsedMs - first.elapsedMs)}, and nothing ever removes one.`,
        advice:
          "If new keys keep coming, it will fill the workers' memory. Use a window, give the state a ttl, or clear it from a timer.",
      },
    ];
  });
}

function entriesPerRecord(from: TrendPoint, to: TrendPoint): number {
  return (to.stateEntries - from.stateEntries) / (to.recordsIn - from.recordsIn);
}
