import type { JobStatus, StepStatus } from "../protocol/status.js";
import { type Frame, type Monitor, RECENT_PERIODS } from "./monitor.js";

export interface PendingCheckpoint {
  readonly id: number;
  readonly stage: "saving" | "storing" | "committing";
  readonly forMs: number;
}

/** All that the rules of the diagnosis go by. */
export interface Evidence {
  readonly job: Omit<JobStatus, "diagnosis">;
  readonly monitor: Monitor;
  readonly pending: PendingCheckpoint | undefined;
  /** There is a worker that could run the job. */
  readonly staffed: boolean;
  readonly now: number;
}

/** The first, middle and last of the recent frames. Undefined until there are enough to judge by. */
export function recentSpan({ recent }: Monitor): [Frame, Frame, Frame] | undefined {
  return recent.length > RECENT_PERIODS ? [recent[0], recent[RECENT_PERIODS / 2], recent[RECENT_PERIODS]] : undefined;
}

/** The steps whose records can reach `step`. */
export function upstreamOf(step: StepStatus, steps: readonly StepStatus[]): StepStatus[] {
  const wanted = new Set(step.inputs.map(({ from }) => from));
  // A step comes after those it reads from, so one pass backwards finds them all.
  for (const other of steps.toReversed())
    if (wanted.has(other.id)) for (const { from } of other.inputs) wanted.add(from);
  return steps.filter(({ id }) => wanted.has(id));
}

/** A step as a sentence names it. */
export function named({ kind, name }: StepStatus): string {
  return `${kind === "operator" ? "step" : kind} "${name}"`;
}

export function least<T>(items: readonly T[], rank: (item: T) => number): T | undefined {
  return items.length === 0 ? undefined : items.reduce((a, b) => (rank(b) < rank(a) ? b : a));
}
