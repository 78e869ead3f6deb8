import { hashKey, UsageError } from "#runtime";
import type { Outlet, Step } from "./step.js";

/**
 * Gives every step its id. Saved state finds its step by id, so this derivation is part of the stored
 * format: a stateful step is named by its kind, a hash of the ids of the nearest stateful steps before
 * it, and an ordinal if that is taken. Stateless steps and parallelism play no part.
 */
export function assignIds(steps: readonly Step[]): Map<Step, string> {
  const ids = new Map<Step, string>();
  const taken = new Set<string>();
  for (const { uid } of steps) {
    if (uid === undefined) continue;
    if (taken.has(uid)) throw new UsageError(`two steps have the uid "${uid}"; give each its own`);
    taken.add(uid);
  }

  /** For each step, the stateful ids that a step reading from it descends from. */
  const lineages = new Map<Step, readonly string[]>();
  const lineageOf = (outlets: readonly Outlet[]): string[] =>
    [...new Set(outlets.flatMap((outlet) => lineages.get(outlet.step)!))].sort();

  for (const step of steps) {
    const { kind, inputs, stateful } = step.spec;
    const stem = stateful ? statefulStem(kind, inputs.map(lineageOf)) : `${kind}_step`;
    let id = step.uid ?? stem;
    for (let ordinal = 2; step.uid === undefined && taken.has(id); ordinal++) id = `${stem}-${ordinal}`;
    taken.add(id);
    ids.set(step, id);
    lineages.set(step, stateful ? [id] : lineageOf(inputs.flat()));
  }
  return ids;
}

/** Never holds an underscore, so it cannot meet the id of a stateless step. */
function statefulStem(kind: string, ancestors: readonly string[][]): string {
  const word =
    kind
      .toLowerCase()
      .match(/[a-z0-9]+/g)
      ?.join("-")
      .slice(0, 32) ?? "step";
  if (ancestors.length === 0) return word;
  const hash = hashKey(ancestors.map((ids) => ids.join(",")).join(";")) >>> 8;
  return `${word}-${hash.toString(16).padStart(6, "0")}`;
}
