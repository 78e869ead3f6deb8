import { Copier, copyKey, type Key, type Operator, type OperatorContext, UsageError } from "#runtime";
import type { Fold } from "../aggregate/aggregate.js";
import type { Plan } from "../job/plan.js";
import type { Outlet, Step } from "../job/step.js";
import type { KeyOf } from "../transform/keying.js";
import { pushResults, stepContext } from "../transform/step-context.js";
import type { WindowFunction } from "./window-step.js";

export interface CountWindowing {
  readonly outlets: readonly Outlet[];
  readonly keyOf: KeyOf;
  readonly size: number;
  readonly slide: number;
}

/** A key's windows that hold records and have not fired. */
interface OpenWindows {
  /** How many records have come since the last firing. */
  sinceFiring: number;
  /** The next to fire is first. */
  readonly accumulators: unknown[];
}

type Then = WindowFunction<unknown, { readonly key: Key }, unknown>;

export function addCountWindowStep(plan: Plan, windowing: CountWindowing, fold: Fold, then: Then | undefined): Step {
  const { outlets, size, slide } = windowing;
  for (const [name, records] of Object.entries({ size, slide })) {
    if (Number.isSafeInteger(records) && records > 0) continue;
    throw new UsageError(`the count window's ${name} is ${records}; give a whole number of records, 1 or more`);
  }
  return plan.addOperator({
    kind: "count-window",
    inputs: [outlets],
    stateLayout: `count ${size} by ${slide} ${fold.name}`,
    create: (context) => countWindowOperator(context, windowing, fold, then),
  });
}

/** After every `slide` records of a key, fires with its last `size`, or with all it has had if those are fewer. */
function countWindowOperator(
  context: OperatorContext,
  { keyOf, size, slide }: CountWindowing,
  fold: Fold,
  then: Then | undefined,
): Operator {
  const { keyed } = context;
  const table = keyed.table<OpenWindows>("windows");
  const output = context.output();
  const step = stepContext(context);
  const copier = new Copier();

  const add = (value: unknown, time: number): void => {
    const key = copyKey(keyOf(value));
    keyed.select(key);
    const open = table.get() ?? { sinceFiring: 0, accumulators: [] };
    const { accumulators } = open;
    open.sinceFiring++;
    // The record is in every window that fires within `size` records of it, counting itself.
    const windows = Math.floor((open.sinceFiring + size - 1) / slide);
    for (let i = 0; i < windows; i++) {
      const accumulator = i < accumulators.length ? accumulators[i] : fold.create();
      accumulators[i] = fold.add(accumulator, i === windows - 1 ? value : copier.copy(value));
    }
    if (open.sinceFiring === slide) {
      open.sinceFiring = 0;
      const result = fold.result(accumulators.shift());
      if (then === undefined) output.push({ key: copyKey(key), value: result }, time);
      else pushResults(output, then(result, { key: copyKey(key) }, step), time, "a window function");
    }
    if (open.sinceFiring === 0 && accumulators.length === 0) table.delete();
    else table.set(open);
  };

  return {
    records({ values, times }) {
      for (let i = 0; i < values.length; i++) add(values[i], times[i]);
    },
  };
}
