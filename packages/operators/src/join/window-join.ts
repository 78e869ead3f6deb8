import { Copier, copyKey, type Key } from "#runtime";
import { buffering } from "../aggregate/aggregate.js";
import type { Plan } from "../job/plan.js";
import type { Outlet, Step } from "../job/step.js";
import type { KeyedOutlets } from "../transform/keying.js";
import { mapOperator } from "../transform/stateless.js";
import { addWindowStep, type KeyedWindow, type Windowing } from "../window/window-step.js";
import { type EitherSide, type Matching, SIDES } from "./pairs.js";

type Tagged = EitherSide<Key, unknown, unknown>;

/** A window join is an ordinary window over the records of both sides, each tagged with its side. */
export function addWindowJoinStep(
  plan: Plan,
  sides: readonly [KeyedOutlets, KeyedOutlets],
  { assigner, settings }: Pick<Windowing, "assigner" | "settings">,
  matching: Matching,
): Step {
  const outlets = sides.flatMap((keyed, index) => tag(plan, keyed, SIDES[index]));
  const untagged =
    typeof assigner === "object" && assigner !== null && "gapOf" in assigner
      ? { name: assigner.name, gapOf: ({ value }: Tagged) => assigner.gapOf(value as never) }
      : assigner;
  const keyOf = (tagged: unknown): Key => (tagged as Tagged).key;
  const pair = pairing(matching);
  return addWindowStep(
    plan,
    { kind: "window-join", outlets, keyOf, assigner: untagged, settings },
    buffering(),
    (records, window) => pair(records as Tagged[], window),
  );
}

function tag(plan: Plan, { outlets, keyOf }: KeyedOutlets, side: Tagged["side"]): Outlet[] {
  return outlets.map((outlet) =>
    plan
      .addOperator({
        kind: `join-${side}`,
        inputs: [[{ ...outlet, routing: { kind: "forward" } }]],
        create: (context) => mapOperator(context, (value) => ({ key: copyKey(keyOf(value)), side, value })),
      })
      .outlet(),
  );
}

function pairing({ outer, on }: Matching): (records: Tagged[], window: KeyedWindow<Key>) => Generator<unknown> {
  const copiers = [new Copier(), new Copier()];
  return function* (records, window) {
    const [lefts, rights] = SIDES.map((side) => records.filter((record) => record.side === side));
    const joined = (left: unknown, right: unknown): unknown => ({
      ...window,
      key: copyKey(window.key),
      left: copiers[0].copy(left),
      right: copiers[1].copy(right),
    });
    const matched = new Set<Tagged>();
    for (const left of lefts) {
      let alone = true;
      for (const right of rights) {
        if (!on(left.value, right.value)) continue;
        alone = false;
        if (outer[1]) matched.add(right);
        yield joined(left.value, right.value);
      }
      if (alone && outer[0]) yield joined(left.value, null);
    }
    if (outer[1]) for (const right of rights) if (!matched.has(right)) yield joined(null, right.value);
  };
}
