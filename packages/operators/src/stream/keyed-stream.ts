import type { Key } from "#runtime";
import { type Aggregate, type Fold, foldOf, reducing } from "../aggregate/aggregate.js";
import { maxBy, minBy, type Rank } from "../aggregate/best.js";
import type { Plan } from "../job/plan.js";
import type { Outlet } from "../job/step.js";
import { type KeyOf, routeByKey } from "../transform/keying.js";
import { rollingOperator } from "../transform/rolling.js";
import type { WindowAssigner } from "../window/assigner.js";
import type { SessionAssigner } from "../window/sessions.js";
import type { KeyedWindow, WindowSettings } from "../window/window-step.js";
import { checkFunction, Stream } from "./stream.js";
import { timeWindows, type WindowedStream } from "./windowed-stream.js";

/** A stream whose records are grouped by key. All records of a key reach one subtask, which holds that key's state. */
export class KeyedStream<T, K extends Key> {
  private readonly outlets: readonly Outlet[];

  constructor(
    private readonly plan: Plan,
    outlets: readonly Outlet[],
    private readonly keyOf: KeyOf,
  ) {
    this.outlets = routeByKey(outlets, keyOf);
  }

  /** Groups each key's records by time. */
  window(
    assigner: WindowAssigner | SessionAssigner<T>,
    settings: WindowSettings = {},
  ): WindowedStream<T, KeyedWindow<K>> {
    return timeWindows(this.plan, { kind: "window", outlets: this.outlets, keyOf: this.keyOf, assigner, settings });
  }

  /** For every record, emits its key's result so far. Each key's accumulator is kept for ever. */
  aggregate<A, V>(aggregate: Aggregate<T, A, V>): Stream<{ readonly key: K; readonly value: V }> {
    return this.rolling(foldOf(aggregate), (key, value) => ({ key, value }));
  }

  /** For every record, emits its key's records so far, reduced to one. */
  reduce(reduce: (reduced: T, value: T) => T): Stream<T> {
    return this.rolling(reducing(checkFunction(reduce, "reduce")));
  }

  /** For every record, emits its key's highest so far. */
  maxBy(rankOf: (value: T) => Rank): Stream<T> {
    return this.rolling(foldOf(maxBy(checkFunction(rankOf, "maxBy"))));
  }

  /** For every record, emits its key's lowest so far. */
  minBy(rankOf: (value: T) => Rank): Stream<T> {
    return this.rolling(foldOf(minBy(checkFunction(rankOf, "minBy"))));
  }

  private rolling<R>(fold: Fold, shape = (_key: Key, result: unknown): unknown => result): Stream<R> {
    const step = this.plan.addOperator({
      kind: "rolling",
      inputs: [this.outlets],
      stateLayout: `rolling ${fold.name}`,
      create: (context) => rollingOperator(context, this.keyOf, fold, shape),
    });
    return new Stream(this.plan, [step.outlet()]);
  }
}
