import { END_OF_TIME, START_OF_TIME } from "#runtime";
import type { InputEvent, TaskInput } from "#runtime/task/input";

/** Stands in for a source. It outlives restores, as the data behind a real source does. */
export class HandInput implements TaskInput {
  /** True once the end has been queued. */
  closed = false;
  private readonly queue: InputEvent[] = [];
  /** What a new attempt must be told before anything else. */
  private recap: InputEvent[] = [];
  private barrier: InputEvent | undefined;
  private watermark = START_OF_TIME;
  private status: "idle" | "active" = "active";
  private queuedStatus = this.status;
  private wake = (): void => {};

  /** Hands the input to the task of a new attempt. */
  attach(wake: () => void): void {
    this.wake = wake;
    this.recap = [{ kind: this.status }];
    if (this.watermark > START_OF_TIME) this.recap.push({ kind: "watermark", time: this.watermark });
    if (this.closed && this.queue.length === 0) this.recap.push({ kind: "end" });
  }

  /** Records and watermarks wake an idle input. */
  push(event: InputEvent): void {
    const status = event.kind === "idle" ? "idle" : "active";
    if (status !== this.queuedStatus) this.queue.push({ kind: status });
    if (event.kind !== "idle") this.queue.push(event);
    this.queuedStatus = status;
    this.wake();
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.queue.push({ kind: "watermark", time: END_OF_TIME }, { kind: "end" });
    this.wake();
  }

  /** The barrier goes ahead of whatever the task has had no room for. */
  checkpoint(checkpoint: number): void {
    this.barrier = { kind: "barrier", checkpoint };
    this.wake();
  }

  next(paused: boolean): InputEvent | undefined {
    if (this.recap.length > 0) return this.recap.shift();
    const event = this.barrier ?? (paused ? undefined : this.queue.shift());
    this.barrier = undefined;
    if (event?.kind === "watermark") this.watermark = Math.max(this.watermark, event.time);
    if (event?.kind === "idle" || event?.kind === "active") this.status = event.kind;
    return event;
  }
}
