import type { Key } from "#runtime";
import type { Outlet } from "../job/step.js";

export type KeyOf = (value: unknown) => Key;

/** The same outlets, with each record sent to the subtask that owns its key. */
export function routeByKey(outlets: readonly Outlet[], keyOf: KeyOf): Outlet[] {
  return outlets.map((outlet) => ({ ...outlet, routing: { kind: "key", keyOf } }));
}

/** Outlets that are routed by key, with the function that gives it. */
export interface KeyedOutlets {
  readonly outlets: readonly Outlet[];
  readonly keyOf: KeyOf;
}
