import { percent } from "../figures.js";
import type { Finding } from "../protocol/status.js";
import { type Evidence, least, named, recentSpan } from "./evidence.js";
import type { KeyTally } from "./key-tally.js";

/** With less than this in the last few seconds, skew costs nothing and the estimate is poor. */
const LEAST_RECORDS = 500;
const LEAST_SAMPLES = 100;

/** A key that has most of a step's records, or twice as many as a subtask's fair share, for seconds on end. */
export function hotKeyFindings({ job, monitor }: Evidence): Finding[] {
  if (!recentSpan(monitor)) return [];
  return job.steps.flatMap((step): Finding[] => {
    const tallies = monitor.recent.flatMap(({ keys }) => keys.get(step.id) ?? []);
    const total = (amount: (tally: KeyTally) => number, among = tallies): number =>
      among.reduce((sum, tally) => sum + amount(tally), 0);
    if (total(({ records }) => records) < LEAST_RECORDS || total(({ samples }) => samples) < LEAST_SAMPLES) return [];
    const shareOf = (key: string, among = tallies): number =>
      total(({ recordsByKey }) => recordsByKey.get(key) ?? 0, among) / total(({ records }) => records, among);

    const key = least([...tallies.at(-1)!.recordsByKey.keys()], (key) => -shareOf(key));
    const hot = Math.min(0.6, 2 / step.parallelism);
    // A key made from the time is common for a moment, and then another is.
    const halves = [tallies.slice(0, tallies.length >> 1), tallies.slice(tallies.length >> 1)];
    if (key === undefined || !halves.every((half) => shareOf(key, half) >= hot)) return [];
    return [
      {
        kind: "hot-key",
        step: step.id,
        message: `The key ${key} is hot: it has about ${percent(shareOf(key))} of the records sent to ${named(step)}, and one of the ${step.parallelism} subtasks must take them all.`,
        advice:
          "More parallelism will not spread one key. Use a finer key, or a window aggregate that can merge, which is computed before the shuffle.",
      },
    ];
  });
}
