import { FatalError } from "../errors.js";
import type { SourceNode } from "../graph/graph.js";
import { type Batch, END_OF_TIME, NO_TIME, START_OF_TIME, sliceBatch } from "../operator/batch.js";
import type { Operator, OperatorContext } from "../operator/operator.js";
import type { Cancel } from "../ports/clock.js";
import type { SplitsReading } from "../protocol/messages.js";
import type { InputEvent, TaskInput } from "../task/input.js";
import { WatermarkCombiner } from "../task/watermarks.js";
import type { Alignment } from "./alignment.js";
import { BAD_RECORDS_OUTPUT, type BadRecord, type Unreadable } from "./source.js";
import type { SavedSplit, SplitCursor } from "./split-cursor.js";
import { SplitSet } from "./split-set.js";
import { stamp } from "./stamping.js";
import { Throttle } from "./throttle.js";

const DEFAULT_IDLE_AFTER_MS = 5000;
/** How long a live split rests after an empty read. */
const REST_MS = 5;
const BAD_RECORDS_SHOWN = 3;

/** What the manager has asked of the job's sources. */
export interface SourceOrders {
  /** The newest checkpoint that has begun in this attempt, or 0. */
  readonly checkpoint: number;
  /** Read nothing after that checkpoint's barrier. */
  readonly halt: boolean;
  /** End now, as if the input had. */
  readonly drain: boolean;
}

export interface SourceWiring {
  readonly alignment: Alignment;
  readonly onBadRecord: "fail" | "skip";
  orders(): SourceOrders;
  /** True while a source in the same thread is behind this one in event time, and could use its turn. */
  givesWay?(): boolean;
  wake(): void;
}

/** A source as the head of a task: the input that the task pulls from, and the operator that saves its splits. */
export class SourceOperator implements Operator, TaskInput {
  /** What the last chunk turned into, from `cursor` on. No barrier goes in until it has all been given. */
  private events: InputEvent[] = [];
  private cursor = 0;
  private readonly watermarks = new WatermarkCombiner((event) => this.events.push(event));
  private readonly splits: SplitSet;
  private readonly throttle: Throttle;
  private readonly timed: boolean;
  /** Infinity if time advances only at the end, or by the chunks' own watermarks. */
  private readonly outOfOrderMs: number;
  private finishedWatermark = START_OF_TIME;
  private lastBarrier = 0;
  private ended = false;
  private cancelAlarm: Cancel | undefined;

  constructor(
    private readonly node: SourceNode,
    private readonly context: OperatorContext,
    private readonly wiring: SourceWiring,
  ) {
    const { source, settings } = node;
    this.splits = new SplitSet(source, context, (read) => read.then(wiring.wake, this.failLater));
    this.throttle = new Throttle(context.clock);
    this.timed = settings.time !== undefined || source.timed === true;
    this.outOfOrderMs = settings.outOfOrderMs ?? source.outOfOrderMs ?? (source.bounded ? Number.POSITIVE_INFINITY : 0);
  }

  async open(): Promise<void> {
    await this.splits.start();
    this.watermarks.setIdle(!this.timed || this.splits.open.length === 0);
    this.splitsChanged();
    this.discoverLater();
  }

  records(batch: Batch, output: number): void {
    this.context.output(output).batch(batch);
  }

  snapshot(): SavedSplit[] {
    return this.splits.snapshot();
  }

  commit(): Promise<void> {
    return this.splits.commit();
  }

  close(): Promise<void> {
    this.cancelAlarm?.();
    return this.splits.close();
  }

  reading(): SplitsReading | undefined {
    if (this.ended) return undefined;
    const { slowest, quietMs } = this.splits.reading();
    return { slowest: this.timed ? slowest : undefined, quietMs, recordsPerMs: this.throttle.recordsPerMs };
  }

  next(paused: boolean): InputEvent | undefined {
    if (this.cursor === this.events.length) {
      this.events = [];
      this.cursor = 0;
      const { checkpoint, halt, drain } = this.wiring.orders();
      if (checkpoint > this.lastBarrier) {
        this.lastBarrier = checkpoint;
        return { kind: "barrier", checkpoint };
      }
      if (paused || halt || this.ended) return undefined;
      if (drain || (this.splits.open.length === 0 && !this.node.source.discoverEveryMs)) this.end();
      else if (this.wiring.givesWay?.()) this.wiring.wake();
      else if (!this.wiring.alignment.paused) this.read();
    }
    return paused || this.cursor === this.events.length ? undefined : this.events[this.cursor++];
  }

  private end(): void {
    this.ended = true;
    this.watermarks.advanceTo(END_OF_TIME);
    this.events.push({ kind: "end" });
    this.wiring.alignment.advance(END_OF_TIME, 0);
  }

  private read(): void {
    const limit = this.throttle.limit();
    const now = this.context.clock.elapsed();
    const split = limit > 0 ? this.splits.ready(limit, now) : undefined;
    if (split) {
      this.take(split, now);
      if (this.events.length === 0) this.wiring.wake();
    } else if (limit === 0) this.wakeAfter(this.throttle.waitMs);
    else if (this.splits.open.some(({ restUntil }) => restUntil > now)) this.wakeAfter(REST_MS);
  }

  private take(split: SplitCursor, now: number): void {
    const { source, settings } = this.node;
    const { clock } = this.context;
    const chunk = split.take();
    const bad = [...(chunk.bad ?? [])];
    const empty = chunk.values.length === 0 && bad.length === 0 && chunk.watermark === undefined;
    this.throttle.took(chunk.values.length);

    if (empty && !source.bounded) {
      split.restUntil = now + REST_MS;
      split.emptySince ??= now;
      split.idle = now - split.emptySince >= (settings.idleAfterMs ?? DEFAULT_IDLE_AFTER_MS);
    } else if (split.emptySince !== undefined) {
      split.emptySince = undefined;
      split.idle = false;
      this.updateWatermark();
    }

    const batch = stamp(chunk, settings, source.bounded ? undefined : clock.now(), bad);
    if (bad.length > 0) this.setAside(bad);
    if (batch.values.length > 0) this.emit(split, batch);
    split.watermark = Math.max(split.watermark, chunk.watermark ?? START_OF_TIME);
    this.updateWatermark();
    if (chunk.done) {
      this.splits.finish(split);
      this.finishedWatermark = Math.max(this.finishedWatermark, split.watermark);
      this.updateWatermark();
    }
    this.align(batch.times.length);
  }

  /**
   * A watermark follows each chunk. One also goes before any record that is behind it, so that a record
   * is late exactly if it would be with a watermark after every record, wherever the chunks are cut.
   */
  private emit(split: SplitCursor, batch: Batch): void {
    const { times } = batch;
    let start = 0;
    if (this.timed && this.outOfOrderMs !== Number.POSITIVE_INFINITY) {
      const lag = this.outOfOrderMs + 1;
      let watermark = split.watermark;
      for (let i = 0; i < times.length; i++) {
        if (times[i] - lag > watermark) watermark = times[i] - lag;
        else if (times[i] <= watermark && watermark > split.watermark) {
          this.events.push({ kind: "records", batch: sliceBatch(batch, start, i), input: 0 });
          start = i;
          split.watermark = watermark;
          this.updateWatermark();
        }
      }
      split.watermark = watermark;
    }
    this.events.push({ kind: "records", batch: sliceBatch(batch, start, times.length), input: 0 });
  }

  private updateWatermark(): void {
    if (!this.timed || this.ended) return;
    const { open } = this.splits;
    if (this.node.settings.advanceWhenIdle && open.length > 0 && open.every((split) => split.idle)) {
      this.watermarks.advanceTo(this.context.clock.now() - this.outOfOrderMs - 1);
    } else if (open.length > 0 || this.node.source.discoverEveryMs) {
      this.watermarks.update([...open, { watermark: this.finishedWatermark, idle: false, finished: true }], true);
    }
  }

  private align(records: number): void {
    const { idle, watermark } = this.watermarks;
    const takesPart = !idle && !this.ended && this.outOfOrderMs !== Number.POSITIVE_INFINITY;
    this.wiring.alignment.advance(takesPart ? watermark : END_OF_TIME, records);
  }

  private setAside(unreadable: readonly Unreadable[]): void {
    if (this.wiring.onBadRecord === "fail") {
      const [{ position, reason }] = unreadable;
      throw new FatalError(`${position}: ${reason}\nTo set bad records aside and go on, use --on-bad-record skip.`);
    }
    const counter = this.context.counter("bad");
    for (const { position, reason } of unreadable) {
      this.context.example(() => `${position}: ${reason}`);
      if (++counter.value <= BAD_RECORDS_SHOWN) this.context.warn(`set aside ${position}: ${reason}`);
    }
    if (!this.context.output(BAD_RECORDS_OUTPUT).connected) return;
    const values = unreadable.map(
      ({ position, raw, reason }): BadRecord => ({ source: this.node.name, position, raw, reason }),
    );
    const times = new Float64Array(values.length).fill(NO_TIME);
    this.events.push({ kind: "records", batch: { values, times }, input: BAD_RECORDS_OUTPUT });
  }

  private splitsChanged(): void {
    const { rate = Number.POSITIVE_INFINITY } = this.node.settings;
    this.throttle.recordsPerMs = rate / 1000 / this.splits.subtasksReading;
    this.finishedWatermark = this.splits.finishedWatermark;
    this.updateWatermark();
    this.align(0);
  }

  private discoverLater(): void {
    const { context } = this;
    const periodMs = this.node.source.discoverEveryMs;
    if (!periodMs || this.ended) return;
    context.at(context.clock.now() + periodMs, () => {
      const adopt = (listed: Parameters<SplitSet["add"]>[0]) => (): void => {
        this.splits.add(listed, this.watermarks.watermark);
        this.splitsChanged();
        this.discoverLater();
      };
      this.splits.list().then((listed) => context.mail(adopt(listed)), this.failLater);
    });
  }

  private wakeAfter(delayMs: number): void {
    this.cancelAlarm ??= this.context.clock.after(delayMs, () => {
      this.cancelAlarm = undefined;
      this.wiring.wake();
    });
  }

  private readonly failLater = (thrown: unknown): void =>
    this.context.mail(() => {
      throw thrown;
    });
}
