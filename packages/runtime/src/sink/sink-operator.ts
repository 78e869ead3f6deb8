import type { Batch } from "../operator/batch.js";
import type { Operator, OperatorContext } from "../operator/operator.js";
import type { Sink, SinkWriter } from "./sink.js";

/**
 * Drives a SinkWriter through the commit protocol. A checkpoint begins only when the commits of the one
 * before are done, so a subtask never has more than one piece of prepared output.
 */
export class SinkOperator implements Operator {
  private writer!: SinkWriter<unknown>;
  /** Settles when the writes and the prepare that have been asked for are done. */
  private tail: Promise<unknown> = Promise.resolve();
  private unsettled = 0;
  private lastBarrier = 0;
  private pending: unknown;

  constructor(
    private readonly sink: Sink<unknown>,
    private readonly context: OperatorContext,
    /** The number of the newest checkpoint that has begun in this attempt, or 0. */
    private readonly checkpointBegun: () => number,
  ) {}

  async open(): Promise<void> {
    const { context } = this;
    const { job, id, subtask, parallelism, signal } = context;
    const warn = (message: string): void => context.warn(message);
    const print = (text: string): Promise<void> => context.print(text);
    this.writer = await this.sink.open({ job, id, subtask, parallelism, signal, warn, print });
    for (let writer = subtask; writer < context.restored.length; writer += parallelism) {
      const saved = context.restored[writer].state as Saved | undefined;
      if (saved) await this.publish(saved.pending, writer, saved.checkpoint);
    }
    await this.writer.recovered?.();
  }

  records({ values, times }: Batch): void {
    this.inTurn(() => this.writer.write(values, times));
  }

  busy(): boolean {
    if (this.unsettled > 0) return true;
    // Once a checkpoint has begun, input must flow even into a full writer, or the barrier would never arrive.
    if (!this.writer?.full?.() || this.checkpointBegun() > this.lastBarrier) return false;
    this.context.requestCheckpoint();
    return true;
  }

  finish(): boolean {
    return this.unsettled === 0;
  }

  async snapshot(checkpoint: number): Promise<Saved | undefined> {
    this.lastBarrier = checkpoint;
    this.pending = await this.inTurn(() => this.writer.prepare?.(checkpoint));
    return this.pending === undefined ? undefined : { checkpoint, pending: this.pending };
  }

  async commit(checkpoint: number): Promise<void> {
    const { pending } = this;
    this.pending = undefined;
    if (pending !== undefined) await this.publish(pending, this.context.subtask, checkpoint);
  }

  async close(): Promise<void> {
    await this.writer?.close?.();
  }

  private async publish(pending: unknown, writer: number, checkpoint: number): Promise<void> {
    await this.writer.commit?.(pending, { run: this.context.job.run, sink: this.context.id, writer, checkpoint });
  }

  /** Makes a call now if the writer is free, and otherwise after those before it. */
  private inTurn(call: () => unknown): unknown {
    const result = this.unsettled === 0 ? call() : this.tail.then(call);
    if (typeof (result as PromiseLike<unknown> | undefined)?.then !== "function") return result;
    this.unsettled++;
    this.tail = Promise.resolve(result);
    this.tail.then(
      () => {
        this.unsettled--;
        this.context.mail(() => {});
      },
      (thrown) =>
        this.context.mail(() => {
          throw thrown;
        }),
    );
    return this.tail;
  }
}

interface Saved {
  readonly checkpoint: number;
  readonly pending: unknown;
}
