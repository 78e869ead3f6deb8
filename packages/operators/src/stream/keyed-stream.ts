import { type Key, UsageError } from "#runtime";
import { type Aggregate, type Fold, foldOf, reducing } from "../aggregate/aggregate.js";
import { maxBy, minBy, type Rank } from "../aggregate/best.js";
import { refuseUnknown } from "../job/known-names.js";
import type { Plan } from "../job/plan.js";
import type { Outlet } from "../job/step.js";
import { addIntervalJoinStep, type Interval } from "../join/interval-join.js";
import { type EitherSide, type Joined, type JoinSettings, type JoinType, matchingOf } from "../join/pairs.js";
import { addWindowJoinStep } from "../join/window-join.js";
import type {
  BroadcastHandlers,
  KeyedBroadcastContext,
  KeyedProcessContext,
  PairHandlers,
  RecordHandlers,
  TimerHandlers,
} from "../process/context.js";
import { addProcessStep } from "../process/process-step.js";
import { type KeyedOutlets, type KeyOf, routeByKey } from "../transform/keying.js";
import { rollingOperator } from "../transform/rolling.js";
import type { WindowAssigner } from "../window/assigner.js";
import { addCountWindowStep } from "../window/count-windows.js";
import type { SessionAssigner } from "../window/sessions.js";
import type { KeyedWindow, WindowSettings } from "../window/window-step.js";
import { BroadcastStream, ConnectedStreams, connectBroadcast } from "./connected-streams.js";
import { checkFunction, ProcessedStream, Stream, TimedStream } from "./stream.js";
import { timeWindows, WindowedStream } from "./windowed-stream.js";

/** A stream whose records are grouped by key. All records of a key reach one subtask, which holds that key's state. */
export class KeyedStream<T, K extends Key> {
  private readonly keyed: KeyedOutlets;

  constructor(
    private readonly plan: Plan,
    outlets: readonly Outlet[],
    keyOf: KeyOf,
  ) {
    this.keyed = { outlets: routeByKey(outlets, keyOf), keyOf };
  }

  /** Groups each key's records by time. */
  window(
    assigner: WindowAssigner | SessionAssigner<T>,
    settings: WindowSettings = {},
  ): WindowedStream<T, KeyedWindow<K>> {
    return timeWindows(this.plan, { kind: "window", ...this.keyed, assigner, settings });
  }

  /** After every `slide` records of a key, fires with its last `size`. Records short of that at the end of input never fire. */
  countWindow(size: number, slide = size): WindowedStream<T, { readonly key: K }> {
    const { plan, keyed } = this;
    return new WindowedStream(plan, (fold, then) => addCountWindowStep(plan, { ...keyed, size, slide }, fold, then));
  }

  /** A function with state and timers for each key. `setUp` declares the state and returns the handlers. It runs in each subtask, and beforehand as a check. */
  process<Out = never>(
    setUp: (context: KeyedProcessContext<K, Out>) => RecordHandlers<T> & TimerHandlers,
  ): ProcessedStream<Out> {
    const step = addProcessStep(this.plan, [{ ...this.keyed, handler: "onRecord" }], checkFunction(setUp, "process"));
    return new ProcessedStream(this.plan, [step.outlet()]);
  }

  /** Leads this stream and another into one process function. Records with equal keys share state and timers. */
  connect<B>(
    other: BroadcastStream<B>,
  ): ConnectedStreams<BroadcastHandlers<T, B> & TimerHandlers, K, KeyedBroadcastContext>;
  connect<Right>(other: KeyedStream<Right, K>): ConnectedStreams<PairHandlers<T, Right> & TimerHandlers, K>;
  connect(other: KeyedStream<unknown, K> | BroadcastStream<unknown>): unknown {
    if (other instanceof BroadcastStream) return connectBroadcast(this.plan, this.keyed, other);
    const [left, right] = this.beside(other, "connect");
    return new ConnectedStreams(this.plan, [
      { ...left, handler: "onLeft" },
      { ...right, handler: "onRight" },
    ]);
  }

  /** Pairs each record with those of the other stream that have its key and lie within an interval of its time. */
  intervalJoin<Right, Type extends JoinType = "inner">(
    other: KeyedStream<Right, K>,
    settings: Interval & JoinSettings<T, NoInfer<Right>, Type>,
  ): TimedStream<Joined<K, T, Right, Type>, EitherSide<K, T, Right>> {
    refuseUnknown("a setting of intervalJoin", Object.keys(settings ?? {}), ["lower", "upper", "type", "on"]);
    const step = addIntervalJoinStep(this.plan, this.beside(other, "intervalJoin"), settings, matchingOf(settings));
    return new TimedStream(this.plan, [step.outlet()]);
  }

  /** Pairs each record with those of the other stream that have its key and its window, when the window fires. */
  windowJoin<Right, Type extends JoinType = "inner">(
    other: KeyedStream<Right, K>,
    assigner: WindowAssigner | SessionAssigner<T | NoInfer<Right>>,
    settings: WindowSettings & JoinSettings<T, NoInfer<Right>, Type> = {},
  ): TimedStream<KeyedWindow<K> & Joined<K, T, Right, Type>, EitherSide<K, T, Right>> {
    const { type, on, ...windowSettings } = settings;
    const step = addWindowJoinStep(
      this.plan,
      this.beside(other, "windowJoin"),
      { assigner, settings: windowSettings },
      matchingOf({ type, on }),
    );
    return new TimedStream(this.plan, [step.outlet()]);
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

  private beside<Right>(other: KeyedStream<Right, K>, method: string): [KeyedOutlets, KeyedOutlets] {
    if (other instanceof KeyedStream) return [this.keyed, other.keyed];
    throw new UsageError(`${method} needs both streams keyed; put .keyBy(…) on the other one too`);
  }

  private rolling<R>(fold: Fold, shape = (_key: Key, result: unknown): unknown => result): Stream<R> {
    const step = this.plan.addOperator({
      kind: "rolling",
      inputs: [this.keyed.outlets],
      stateLayout: `rolling ${fold.name}`,
      create: (context) => rollingOperator(context, this.keyed.keyOf, fold, shape),
    });
    step.name = `rolling ${fold.name}`;
    return new Stream(this.plan, [step.outlet()]);
  }
}
