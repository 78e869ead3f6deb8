import type { Plan } from "../graph/plan.js";

/** Where an attempt runs. */
export interface Placement {
  /** The worker of each share. */
  readonly workers: readonly string[];
  /** For each task, the share of each subtask. */
  readonly shares: readonly (readonly number[])[];
}

/** How many shares of other jobs each available worker has. */
type Loads = ReadonlyMap<string, number>;

/** Deals subtasks out in turn, the widest task first, so that every worker gets its part of every task. */
export function place(plan: Plan, loads: Loads): Placement {
  const workers = leastLoaded(plan, loads);
  const shares: number[][] = [];
  let turn = 0;
  for (const task of plan.tasks.toSorted((a, b) => b.parallelism - a.parallelism)) {
    shares[task.index] = Array.from({ length: task.parallelism }, () => turn++ % workers.length);
  }
  return { workers, shares };
}

/** True if the job could run on more workers than these, or on less busy ones. */
export function couldBeBetter(plan: Plan, current: readonly string[], loads: Loads): boolean {
  const best = leastLoaded(plan, loads);
  const total = (workers: readonly string[]): number => workers.reduce((sum, id) => sum + (loads.get(id) ?? 0), 0);
  return best.length > current.length || total(best) < total(current);
}

/** More workers than the widest task has subtasks would only turn calls within a thread into messages. */
function leastLoaded(plan: Plan, loads: Loads): string[] {
  const widest = Math.max(...plan.tasks.map((task) => task.parallelism));
  return [...loads.keys()].sort((a, b) => loads.get(a)! - loads.get(b)!).slice(0, widest);
}
