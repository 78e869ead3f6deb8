import {
  type Batch,
  type Cancel,
  Copier,
  type Duration,
  END_OF_TIME,
  FatalError,
  formatDuration,
  type Operator,
  type OperatorContext,
  type Output,
  toMillis,
  UsageError,
} from "#runtime";
import { refuseUnknown } from "../job/known-names.js";
import { type StepContext, stepContext } from "./step-context.js";

export interface AsyncContext extends StepContext {
  /** Aborted when the call times out or the job stops. Hand it to fetch. */
  readonly signal: AbortSignal;
  /** 1 for the first call for this record, 2 for the first retry, and so on. */
  readonly attempt: number;
}

export type AsyncFunction<T, R> = (value: T, context: AsyncContext) => R | PromiseLike<R>;

export interface AsyncSettings<T, R> {
  /** The most calls under way in each subtask, counting results that wait their turn. Default 100. */
  readonly concurrency?: number;
  /** Default true: results leave in the order their records came. If false, each leaves as soon as it is ready. */
  readonly ordered?: boolean;
  /** A call that takes longer has failed. Default 1 minute. */
  readonly timeout?: Duration;
  /** How many times a failed call is made again. Default 0. A FatalError is never retried. */
  readonly retries?: number;
  /** The wait before the first retry. It doubles each time, up to 64 times this. Default 100 ms. */
  readonly retryDelay?: Duration;
  /** Gives the result for a record whose last call failed. Without it the job fails, and restarts from its checkpoint. */
  readonly fallback?: (value: T, error: unknown) => R;
}

interface Policy {
  readonly concurrency: number;
  readonly ordered: boolean;
  readonly timeoutMs: number;
  readonly retries: number;
  readonly retryDelayMs: number;
  readonly fallback: ((value: unknown, error: unknown) => unknown) | undefined;
}

export function asyncPolicy<T, R>(settings: AsyncSettings<T, R>): Policy {
  refuseUnknown("a setting of asyncMap", Object.keys(settings), [
    "concurrency",
    "ordered",
    "timeout",
    "retries",
    "retryDelay",
    "fallback",
  ]);
  const { concurrency = 100, ordered = true, timeout = "1m", retries = 0, retryDelay = 100, fallback } = settings;
  if (!Number.isSafeInteger(concurrency) || concurrency < 1) {
    throw new UsageError(`concurrency is ${concurrency}; give a whole number, 1 or more`);
  }
  if (!Number.isSafeInteger(retries) || retries < 0) {
    throw new UsageError(`retries is ${retries}; give a whole number, 0 or more`);
  }
  return {
    concurrency,
    ordered,
    timeoutMs: toMillis(timeout, "timeout", "positive"),
    retries,
    retryDelayMs: toMillis(retryDelay, "retryDelay"),
    fallback: fallback as Policy["fallback"],
  };
}

/** A record whose result has not left. This is what checkpoints hold; after a restore its call is made again. */
interface Pending {
  readonly value: unknown;
  readonly time: number;
  /** The watermark when the record came. No later one may leave before its result does. */
  watermark: number;
}

interface Call extends Pending {
  result?: { readonly value: unknown };
  /** Gives up the attempt, or the wait, that is under way. */
  abandon?: Cancel;
}

const MOST_DOUBLINGS = 6;

export class AsyncMap implements Operator {
  private readonly output: Output;
  private readonly step: StepContext;
  private readonly arguments = new Copier();
  private readonly results = new Copier();
  /** Oldest first. */
  private readonly started = new Set<Call>();
  /** The rest of the last batch, or of a checkpoint; oldest last. No more input is taken until it is empty. */
  private waiting: Call[];
  /** The calls from the checkpoint, until the first new record comes. */
  private readonly restored: Call[];

  constructor(
    private readonly context: OperatorContext,
    private readonly map: AsyncFunction<unknown, unknown>,
    private readonly policy: Policy,
  ) {
    this.output = context.output();
    this.step = stepContext(context);
    this.waiting = context.restored
      .filter((_, index) => index % context.parallelism === context.subtask)
      .flatMap(({ state }) => (state as Pending[] | undefined) ?? [])
      .sort((a, b) => Number(a.watermark > b.watermark) - Number(a.watermark < b.watermark))
      .reverse();
    this.restored = [...this.waiting];
  }

  open(): void {
    this.startWaiting();
  }

  records({ values, times }: Batch): void {
    const { watermark } = this.context;
    // Only the oldest call is asked for its watermark, and a restored one may come from a subtask that was ahead.
    for (const call of this.restored.splice(0)) call.watermark = Math.min(call.watermark, watermark);
    const calls = values.map((value, i): Call => ({ value, time: times[i], watermark }));
    this.waiting = calls.reverse().concat(this.waiting);
    this.startWaiting();
  }

  heldWatermark(): number {
    return this.oldest()?.watermark ?? END_OF_TIME;
  }

  owesRecords(): boolean {
    for (const { time } of this.started) if (!Number.isNaN(time)) return true;
    return false;
  }

  busy(): boolean {
    return this.waiting.length > 0;
  }

  finish(): boolean {
    return this.started.size === 0;
  }

  snapshot(): Pending[] {
    return [...this.started, ...this.waiting.toReversed()].map(({ value, time, watermark }) => ({
      value,
      time,
      watermark,
    }));
  }

  close(): void {
    for (const call of this.started) call.abandon?.();
  }

  private oldest(): Call | undefined {
    return this.started.values().next().value;
  }

  private startWaiting(): void {
    while (this.waiting.length > 0 && this.started.size < this.policy.concurrency) {
      const call = this.waiting.pop()!;
      this.started.add(call);
      this.attempt(call, 1);
    }
  }

  private attempt(call: Call, attempt: number): void {
    const { context, policy } = this;
    const controller = new AbortController();
    let settled = false;
    /** Only the first of the result, the failure and the timeout counts. */
    const settle = (action: () => void): void => {
      if (settled) return;
      settled = true;
      stopTimer();
      context.mail(action);
    };
    const stopTimer = context.clock.after(policy.timeoutMs, () => {
      const error = new Error(`the call of asyncMap took longer than ${formatDuration(policy.timeoutMs)}`);
      error.name = "TimeoutError";
      settle(() => this.failed(call, attempt, error));
      controller.abort(error);
    });
    call.abandon = () => {
      settled = true;
      stopTimer();
      controller.abort();
    };

    // The function gets a copy, since the record must stay as it came for retries and checkpoints.
    const value = this.arguments.copy(call.value);
    new Promise((resolve) => resolve(this.map(value, { ...this.step, signal: controller.signal, attempt }))).then(
      (result) => settle(() => this.succeeded(call, result)),
      (error) => settle(() => this.failed(call, attempt, error)),
    );
  }

  private failed(call: Call, attempt: number, error: unknown): void {
    const { context, policy } = this;
    if (error instanceof FatalError) throw error;
    if (attempt <= policy.retries) {
      const delayMs = policy.retryDelayMs * 2 ** Math.min(attempt - 1, MOST_DOUBLINGS);
      call.abandon = context.at(context.clock.now() + delayMs, () => this.attempt(call, attempt + 1));
    } else if (policy.fallback !== undefined) {
      this.succeeded(call, policy.fallback(this.arguments.copy(call.value), error));
    } else {
      throw error;
    }
  }

  private succeeded(call: Call, result: unknown): void {
    // Look-ups often answer from a cache, whose objects the next step must not own.
    call.result = { value: this.results.copy(result) };
    if (this.policy.ordered) for (let next = this.oldest(); next?.result; next = this.oldest()) this.emit(next);
    else this.emit(call);
    this.startWaiting();
  }

  private emit(call: Call): void {
    this.started.delete(call);
    this.output.push(call.result!.value, call.time);
  }
}
