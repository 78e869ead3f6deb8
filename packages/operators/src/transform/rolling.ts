import { Copier, copyKey, type Key, type Operator, type OperatorContext } from "#runtime";
import type { Fold } from "../aggregate/aggregate.js";

/** Emits each key's result so far for every record. The state is kept for ever. */
export function rollingOperator(
  context: OperatorContext,
  keyOf: (value: unknown) => Key,
  fold: Fold,
  shape: (key: Key, result: unknown) => unknown,
): Operator {
  const { keyed } = context;
  const accumulators = keyed.table<unknown>("accumulator");
  const output = context.output();
  const copier = new Copier();
  return {
    records({ values, times }) {
      for (let i = 0; i < values.length; i++) {
        const key = keyOf(values[i]);
        keyed.select(key);
        const held = accumulators.get();
        const accumulator = fold.add(held !== undefined || accumulators.has() ? held : fold.create(), values[i]);
        accumulators.set(accumulator);
        values[i] = shape(copyKey(key), fold.result(copier.copy(accumulator)));
      }
      output.batch({ values, times });
    },
  };
}
