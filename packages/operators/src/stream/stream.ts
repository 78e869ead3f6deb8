import {
  BAD_RECORDS_OUTPUT,
  type BadRecord,
  type Key,
  type Operator,
  type OperatorContext,
  type Sink,
  UsageError,
} from "#runtime";
import type { Plan } from "../job/plan.js";
import { LATE_OUTPUT, type Outlet, type Step, StepSettings } from "../job/step.js";
import type {
  BroadcastContext,
  BroadcastHandlers,
  PairHandlers,
  ProcessContext,
  RecordHandlers,
  SideOutput,
} from "../process/context.js";
import { addProcessStep } from "../process/process-step.js";
import { type AsyncFunction, AsyncMap, type AsyncSettings, asyncPolicy } from "../transform/async-map.js";
import type { KeyOf } from "../transform/keying.js";
import { filterOperator, flatMapOperator, mapOperator, type RecordFunction } from "../transform/stateless.js";
import type { Results, StepContext } from "../transform/step-context.js";
import type { WindowAssigner } from "../window/assigner.js";
import type { SessionAssigner } from "../window/sessions.js";
import type { KeyedWindow, WindowSettings } from "../window/window-step.js";
import { BroadcastStream, ConnectedStreams, connectBroadcast } from "./connected-streams.js";
import { KeyedStream } from "./keyed-stream.js";
import { timeWindows, type WindowedStream } from "./windowed-stream.js";

/** Records of type T on their way through a job. Any number of steps may read one stream; each gets its own records. */
export class Stream<T> extends StepSettings {
  constructor(
    protected readonly plan: Plan,
    private readonly outlets: readonly Outlet[],
  ) {
    super();
  }

  /** For SQL, which adds operators of its own. Users get the class as a type only, and so never see this. */
  static partsOf({ plan, outlets }: Stream<unknown>): { readonly plan: Plan; readonly outlets: readonly Outlet[] } {
    return { plan, outlets };
  }

  map<R>(map: RecordFunction<T, R>): Stream<R> {
    return this.stateless("map", map, mapOperator);
  }

  filter<S extends T>(keep: (value: T, context: StepContext) => value is S): Stream<S>;
  filter(keep: RecordFunction<T, boolean>): Stream<T>;
  filter(keep: RecordFunction<T, boolean>): Stream<T> {
    return this.stateless("filter", keep, filterOperator);
  }

  /** Turns each record into any number. Each result is given away, so do not return one object twice. */
  flatMap<R>(expand: RecordFunction<T, Results<R>>): Stream<R> {
    return this.stateless("flatMap", expand, flatMapOperator);
  }

  /** Maps each record by a call that takes time. Calls under way at a checkpoint are made again after a restore. */
  asyncMap<R>(map: AsyncFunction<T, R>, settings: AsyncSettings<T, NoInfer<R>> = {}): Stream<R> {
    const call = checkFunction(map, "asyncMap") as AsyncFunction<unknown, unknown>;
    const policy = asyncPolicy(settings);
    const step = this.plan.addOperator({
      kind: "async-map",
      inputs: [this.outlets],
      stateLayout: "async map",
      create: (context) => new AsyncMap(context, call, policy),
    });
    return new Stream(this.plan, [step.outlet()]);
  }

  /** A function that sees each record's time and can emit to side outputs. For state and timers, key the stream first. */
  process<Out = never>(setUp: (context: ProcessContext<Out>) => RecordHandlers<T>): ProcessedStream<Out> {
    const step = addProcessStep(
      this.plan,
      [{ outlets: this.outlets, handler: "onRecord" }],
      checkFunction(setUp, "process"),
    );
    return new ProcessedStream(this.plan, [step.outlet()]);
  }

  /** Leads this stream and another into one process function. */
  connect<B>(other: BroadcastStream<B>): ConnectedStreams<BroadcastHandlers<T, B>, never, BroadcastContext>;
  connect<Right>(other: Stream<Right>): ConnectedStreams<PairHandlers<T, Right>>;
  connect(other: Stream<unknown> | BroadcastStream<unknown>): ConnectedStreams<unknown> {
    if (!(other instanceof Stream || other instanceof BroadcastStream)) {
      throw new UsageError("connect needs both streams keyed or neither; put .keyBy(…) on this one too");
    }
    const { plan, outlets } = this;
    if (other instanceof BroadcastStream) return connectBroadcast(plan, { outlets }, other);
    return new ConnectedStreams(plan, [
      { outlets, handler: "onLeft" },
      { outlets: other.outlets, handler: "onRight" },
    ]);
  }

  /** Prepares the stream to be connected to another, whose every subtask then gets all of its records. */
  broadcast(): BroadcastStream<T> {
    return new BroadcastStream(this.outlets.map((outlet) => ({ ...outlet, routing: { kind: "broadcast" } })));
  }

  /** The function must give the same key for the same record, every time and in every process. */
  keyBy<K extends Key>(keyOf: (value: T) => K): KeyedStream<T, K> {
    return new KeyedStream(this.plan, this.outlets, checkFunction(keyOf, "keyBy") as KeyOf);
  }

  /** Only a keyed stream has windows. No call of this compiles; it is here to name the fix. */
  window(_needsKeyByOrWindowAll: never): never {
    throw new UsageError("window needs a key; put .keyBy(…) before it, or use .windowAll(…)");
  }

  /** Groups all records by time, in one subtask. The key of its results is null. */
  windowAll(
    assigner: WindowAssigner | SessionAssigner<T>,
    settings: WindowSettings = {},
  ): WindowedStream<T, KeyedWindow<null>> {
    return timeWindows(this.plan, { kind: "window-all", outlets: this.outlets, keyOf: () => null, assigner, settings });
  }

  /** The records of this stream and the others, in no set order. */
  union(...others: readonly Stream<T>[]): Stream<T> {
    if (!others.every((other) => other instanceof Stream))
      throw new UsageError("union needs streams; key them after it, not before");
    return new Stream(
      this.plan,
      [this, ...others].flatMap((stream) => stream.outlets),
    );
  }

  /** Deals the records out evenly to the subtasks of the next step. */
  rebalance(): Stream<T> {
    return new Stream(
      this.plan,
      this.outlets.map((outlet) => ({ ...outlet, routing: { kind: "rebalance" } })),
    );
  }

  /** Writes the records to a sink. */
  to(sink: Sink<T>): SinkStep {
    if (typeof sink?.open !== "function") throw new UsageError("to needs a sink, as in .to(print())");
    const step = this.plan.add({
      kind: sink.name,
      inputs: [this.outlets],
      stateful: true,
      single: sink.parallelism === 1,
      lower: (placement) => [{ kind: "sink", ...placement, sink }],
    });
    return new SinkStep(step);
  }

  protected step(method: string): Step {
    const [{ step, output, routing }] = this.outlets;
    if (this.outlets.length === 1 && output === 0 && routing.kind === "forward") return step;
    throw new UsageError(
      `a union, a rebalance or a side output is not a step; call ${method} on the step before or after it`,
    );
  }

  private stateless<F, R>(kind: string, fn: F, operator: (context: OperatorContext, fn: F) => Operator<T>): Stream<R> {
    checkFunction(fn, kind);
    const step = this.plan.addOperator({ kind, inputs: [this.outlets], create: (context) => operator(context, fn) });
    return new Stream(this.plan, [step.outlet()]);
  }
}

/** The records of a source. */
export class SourceStream<T> extends Stream<T> {
  /** What could not be read, or had no usable time. A job that reads this goes on past them. */
  badRecords(): Stream<BadRecord> {
    return new Stream(this.plan, [this.step("badRecords").outlet(BAD_RECORDS_OUTPUT)]);
  }
}

/** The results of a step for which a record can come too late. */
export class TimedStream<T, Late> extends Stream<T> {
  /** The records that came too late to count. */
  late(): Stream<Late> {
    return new Stream(this.plan, [this.step("late").outlet(LATE_OUTPUT)]);
  }
}

/** The results of a process function. */
export class ProcessedStream<T> extends Stream<T> {
  /** What the function emits to this side output. */
  sideOutput<S>(side: SideOutput<S>): Stream<S> {
    return new Stream(this.plan, [this.step("sideOutput").sideOutlet(side.name)]);
  }
}

/** The end of a stream. */
export class SinkStep extends StepSettings {
  constructor(private readonly sink: Step) {
    super();
  }

  protected step(): Step {
    return this.sink;
  }
}

/** Job files are run without a type check, so the commonest slip is caught here. */
export function checkFunction<F>(fn: F, method: string): F {
  if (typeof fn === "function") return fn;
  throw new UsageError(`${method} needs a function, as in .${method}((record) => …)`);
}
