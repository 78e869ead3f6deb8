import { UsageError } from "#runtime";

/** Which side's records are also emitted when they find no partner. */
export type JoinType = "inner" | "left" | "right" | "full";

export interface JoinSettings<Left, Right, Type extends JoinType> {
  /** Default: "inner". */
  readonly type?: Type;
  /** A further condition on a pair. It must not change the records. */
  readonly on?: (left: Left, right: Right) => boolean;
}

/** Two records that matched; or in an outer join, one that found no partner, beside null. */
export interface Joined<K, Left, Right, Type extends JoinType = "inner"> {
  readonly key: K;
  readonly left: Type extends "right" | "full" ? Left | null : Left;
  readonly right: Type extends "left" | "full" ? Right | null : Right;
}

/** A record of either side of a join. */
export type EitherSide<K, Left, Right> =
  | { readonly key: K; readonly side: "left"; readonly value: Left }
  | { readonly key: K; readonly side: "right"; readonly value: Right };

export const SIDES = ["left", "right"] as const;

/** Join settings, checked and with their types forgotten. */
export interface Matching {
  readonly type: JoinType;
  /** For the left side and the right: whether a record with no partner is emitted. */
  readonly outer: readonly [boolean, boolean];
  readonly on: (left: unknown, right: unknown) => boolean;
}

export function matchingOf({ type = "inner", on }: JoinSettings<never, never, JoinType>): Matching {
  if (!["inner", "left", "right", "full"].includes(type)) {
    throw new UsageError(`the join's type is ${JSON.stringify(type)}; give "inner", "left", "right" or "full"`);
  }
  const outer = [type === "left" || type === "full", type === "right" || type === "full"] as const;
  return { type, outer, on: (on as Matching["on"] | undefined) ?? (() => true) };
}
