import { type Key, UsageError } from "#runtime";
import type { Aggregate } from "../aggregate/aggregate.js";
import type { StepContext } from "../transform/step-context.js";
import type { StateSettings } from "./expiry.js";
import type { AggregatingState, ListState, MapState, ValueState } from "./state.js";

/** Names a second stream that a process function can emit to, and gives it a type. */
export interface SideOutput<T> {
  readonly name: string;
  /** Never set; it only carries the type. */
  readonly records?: (value: T) => T;
}

export function sideOutput<T>(name: string): SideOutput<T> {
  if (typeof name === "string" && name !== "") return { name };
  throw new UsageError('a side output needs a name, as in sideOutput<Ride>("unmatched")');
}

/** What a process function works with. It always speaks of the record or timer that is being handled. */
export interface ProcessContext<Out> extends StepContext {
  /** The event time of the record or event-time timer; NaN if there is none. Whatever is emitted gets this time. */
  readonly time: number;
  /** How far event time has come: -Infinity at first, and Infinity once the input has ended. */
  readonly watermark: number;
  /** The wall clock, in epoch milliseconds. Tests control this one, unlike Date.now(). */
  now(): number;
  /** Emits a copy of the value. */
  emit(value: Out): void;
  emitTo<T>(side: SideOutput<T>, value: NoInfer<T>): void;
}

/** The current key's timers. There is at most one for each time, and they are saved in checkpoints. */
export interface TimerService {
  set(time: number): void;
  delete(time: number): void;
}

/** Declare state before returning the handlers; inside them, it is the current key's. */
export interface KeyedProcessContext<K, Out> extends ProcessContext<Out> {
  readonly key: K;
  /** These call `onTimer` when the watermark next moves to their time or beyond. */
  readonly timers: TimerService;
  /** These call `onProcessingTimer` when the wall clock reaches their time. */
  readonly processingTimers: TimerService;
  valueState<V>(name: string, settings?: StateSettings): ValueState<V>;
  listState<V>(name: string, settings?: StateSettings): ListState<V>;
  mapState<MapKey extends Key, V>(name: string, settings?: StateSettings): MapState<MapKey, V>;
  aggregatingState<T, A, R>(
    name: string,
    aggregate: Aggregate<T, A, R>,
    settings?: StateSettings,
  ): AggregatingState<T, R>;
}

export interface BroadcastContext {
  /** A map of which every subtask has the same copy. Only `onBroadcast` may change it. */
  broadcastState<MapKey extends Key, V>(name: string): MapState<MapKey, V>;
}

export interface KeyedBroadcastContext extends BroadcastContext {
  /** Calls `visit` with each key that has state as the current key. This is how `onBroadcast` reaches keyed state. */
  forEachKey(visit: () => void): void;
}

/** For what a process function holds other than state, such as a connection. */
export interface Lifecycle {
  /** No record arrives until this has settled. */
  open?(): void | Promise<void>;
  close?(): void | Promise<void>;
}

export interface TimerHandlers {
  onTimer?(time: number): void;
  onProcessingTimer?(time: number): void;
}

export interface RecordHandlers<T> extends Lifecycle {
  onRecord(value: T): void;
}

export interface PairHandlers<Left, Right> extends Lifecycle {
  onLeft(value: Left): void;
  onRight(value: Right): void;
}

export interface BroadcastHandlers<T, Broadcast> extends RecordHandlers<T> {
  onBroadcast(value: Broadcast): void;
}
