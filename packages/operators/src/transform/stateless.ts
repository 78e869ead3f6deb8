import { FatalError, type Operator, type OperatorContext } from "#runtime";
import { pushResults, type Results, type StepContext, stepContext } from "./step-context.js";

export type RecordFunction<T, R> = (value: T, context: StepContext) => R;

export function mapOperator<T>(context: OperatorContext, map: RecordFunction<T, unknown>): Operator<T> {
  const output = context.output();
  const step = stepContext(context);
  return {
    records({ values, times }) {
      const mapped: unknown[] = values;
      for (let i = 0; i < values.length; i++) mapped[i] = map(values[i], step);
      refusePromise(mapped[0], "map");
      output.batch({ values: mapped, times });
    },
  };
}

export function filterOperator<T>(context: OperatorContext, keep: RecordFunction<T, unknown>): Operator<T> {
  const output = context.output<T>();
  const step = stepContext(context);
  return {
    records({ values, times }) {
      // `times` may be shared with another branch, so it is copied once a record is dropped.
      let keptTimes = times;
      let kept = 0;
      let verdict: unknown;
      for (let i = 0; i < values.length; i++) {
        verdict = keep(values[i], step);
        if (!verdict) continue;
        if (kept !== i) {
          if (keptTimes === times) keptTimes = times.slice();
          values[kept] = values[i];
          keptTimes[kept] = times[i];
        }
        kept++;
      }
      refusePromise(verdict, "filter");
      values.length = kept;
      if (kept > 0) output.batch({ values, times: keptTimes.subarray(0, kept) });
    },
  };
}

export function flatMapOperator<T>(context: OperatorContext, expand: RecordFunction<T, Results<unknown>>): Operator<T> {
  const output = context.output();
  const step = stepContext(context);
  return {
    records({ values, times }) {
      for (let i = 0; i < values.length; i++) {
        pushResults(output, expand(values[i], step), times[i], "the function of flatMap");
      }
    },
  };
}

/** An async function would run outside checkpoints, and its promise would pass for a result. */
export function refusePromise(returned: unknown, step: string): void {
  if (returned instanceof Promise) throw new FatalError(`the function of ${step} is async; do the waiting in asyncMap`);
}
