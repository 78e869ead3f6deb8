import {
  Copier,
  type Counter,
  copyKey,
  FatalError,
  type Key,
  NO_TIME,
  type OperatorContext,
  type Output,
} from "#runtime";
import { type Aggregate, foldOf } from "../aggregate/aggregate.js";
import type { KeyedBroadcastContext, KeyedProcessContext, SideOutput, TimerService } from "./context.js";
import { type DeclaredState, requireKey, type Scope } from "./declared-state.js";
import type { StateSettings } from "./expiry.js";
import {
  Aggregating,
  type AggregatingState,
  List,
  type ListState,
  Mapping,
  type MapState,
  Value,
  type ValueState,
} from "./state.js";

/** What the operator lends to the context that a process function sees. */
export interface ProcessHost {
  readonly context: OperatorContext;
  readonly scope: Scope;
  readonly state: DeclaredState;
  readonly sideOutputs: ReadonlyMap<string, number>;
  /** Absent if the input has no key. */
  readonly timers: { readonly event: TimerService; readonly processing: TimerService } | undefined;
}

/** The context of every kind of process function. Their types show each kind only its own part of it. */
export class ProcessApi implements KeyedProcessContext<Key, unknown>, KeyedBroadcastContext {
  time = NO_TIME;
  readonly subtask: number;
  readonly parallelism: number;
  /** A property, so that it can be handed to forEach and the like. */
  readonly emit: (value: unknown) => void;
  private readonly sides = new Map<string, (value: unknown) => void>();

  constructor(private readonly host: ProcessHost) {
    const { context, sideOutputs } = host;
    this.subtask = context.subtask;
    this.parallelism = context.parallelism;
    this.emit = this.emitter(context.output());
    for (const [name, index] of sideOutputs) this.sides.set(name, this.emitter(context.output(index)));
  }

  get watermark(): number {
    return this.host.context.watermark;
  }

  get key(): Key {
    this.keyedTimers("context.key");
    requireKey(this.host.scope);
    return copyKey(this.host.context.keyed.key);
  }

  get timers(): TimerService {
    return this.keyedTimers("a timer").event;
  }

  get processingTimers(): TimerService {
    return this.keyedTimers("a timer").processing;
  }

  now(): number {
    return this.host.context.clock.now();
  }

  counter(name: string): Counter {
    return this.host.context.counter(name);
  }

  warn(message: string): void {
    this.host.context.warn(message);
  }

  emitTo<T>(side: SideOutput<T>, value: T): void {
    this.sides.get(side.name)?.(value);
  }

  valueState<V>(name: string, settings?: StateSettings): ValueState<V> {
    return this.keyedState().keyed("value state", Value<V>, name, settings);
  }

  listState<V>(name: string, settings?: StateSettings): ListState<V> {
    return this.keyedState().keyed("list state", List<V>, name, settings);
  }

  mapState<K extends Key, V>(name: string, settings?: StateSettings): MapState<K, V> {
    return this.keyedState().keyed("map state", Mapping<K, V>, name, settings);
  }

  aggregatingState<T, A, R>(
    name: string,
    aggregate: Aggregate<T, A, R>,
    settings?: StateSettings,
  ): AggregatingState<T, R> {
    const fold = foldOf(aggregate);
    const kind = `aggregating state (${fold.name})`;
    return new Aggregating(this.keyedState().keyed(kind, Value<{ accumulator: unknown }>, name, settings), fold);
  }

  broadcastState<K extends Key, V>(name: string): MapState<K, V> {
    return this.host.state.broadcast(name);
  }

  forEachKey(visit: () => void): void {
    const { context, scope } = this.host;
    if (!scope.inBroadcast || scope.hasKey) throw new FatalError("forEachKey works only directly inside onBroadcast");
    for (const key of this.keyedState().keys()) {
      context.keyed.select(key);
      scope.hasKey = true;
      visit();
      scope.hasKey = false;
    }
  }

  private keyedState(): DeclaredState {
    this.keyedTimers("keyed state");
    return this.host.state;
  }

  private keyedTimers(what: string): NonNullable<ProcessHost["timers"]> {
    if (this.host.timers !== undefined) return this.host.timers;
    throw new FatalError(`${what} needs a key; put .keyBy(…) before .process(…)`);
  }

  private emitter(output: Output): (value: unknown) => void {
    const copier = new Copier();
    return (value) => {
      if (!this.host.scope.handling) {
        throw new FatalError(
          "a process function may emit only while one of its handlers runs; do any waiting in asyncMap",
        );
      }
      output.push(copier.copy(value), this.time);
    };
  }
}
