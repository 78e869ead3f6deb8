import { type Aggregate, buffering, type Fold, foldOf, reducing } from "../aggregate/aggregate.js";
import type { Plan } from "../job/plan.js";
import type { Step } from "../job/step.js";
import { addWindowStep, type WindowFunction, type Windowing } from "../window/window-step.js";
import { checkFunction, TimedStream } from "./stream.js";

/** Adds the step that computes the windows. */
type AddWindows = (fold: Fold, then: WindowFunction<unknown, unknown, unknown> | undefined) => Step;

/** Records of type T in windows described by W, waiting to be told what to compute. */
export class WindowedStream<T, W> {
  constructor(
    private readonly plan: Plan,
    private readonly addWindows: AddWindows,
  ) {}

  /** Keeps one accumulator for each key and window. */
  aggregate<A, V>(aggregate: Aggregate<T, A, V>): TimedStream<W & { readonly value: V }, T>;
  aggregate<A, V, R>(aggregate: Aggregate<T, A, V>, then: WindowFunction<V, W, R>): TimedStream<R, T>;
  aggregate<A, V>(aggregate: Aggregate<T, A, V>, then?: WindowFunction<V, W, unknown>): TimedStream<unknown, T> {
    return this.compute(foldOf(aggregate), then);
  }

  /** Keeps one record for each key and window, folding the others into it in the order they arrive. */
  reduce(reduce: (reduced: T, value: T) => T): TimedStream<W & { readonly value: T }, T>;
  reduce<R>(reduce: (reduced: T, value: T) => T, then: WindowFunction<T, W, R>): TimedStream<R, T>;
  reduce(reduce: (reduced: T, value: T) => T, then?: WindowFunction<T, W, unknown>): TimedStream<unknown, T> {
    return this.compute(reducing(checkFunction(reduce, "reduce")), then);
  }

  /** Keeps every record, and gives them all to the function when the window fires. */
  process<R>(process: WindowFunction<T[], W, R>): TimedStream<R, T> {
    return this.compute(buffering(), checkFunction(process, "process"));
  }

  private compute<V, R>(fold: Fold, then: WindowFunction<V, W, R> | undefined): TimedStream<R, T> {
    const step = this.addWindows(fold, then as WindowFunction<unknown, unknown, unknown> | undefined);
    return new TimedStream(this.plan, [step.outlet()]);
  }
}

export function timeWindows<T, W>(plan: Plan, windowing: Windowing): WindowedStream<T, W> {
  return new WindowedStream(plan, (fold, then) => addWindowStep(plan, windowing, fold, then));
}
