import type { SubtaskContext } from "../operator/operator.js";

/**
 * Where results go. A writer with only `write` is at-least-once. With `prepare` and `commit` it is
 * exactly-once: output is held back, saved in a checkpoint, and made visible once that is durable.
 */
export interface Sink<T, Pending = unknown> {
  /** The kind of sink, such as "files". */
  readonly name: string;
  /** Set to 1 for a sink that must see every record. */
  readonly parallelism?: number;
  /** Called once, where the job is submitted, before it starts. Throw to refuse the job. */
  check?(job: { readonly directory: string }): void | Promise<void>;
  open(context: SinkContext): SinkWriter<T, Pending> | Promise<SinkWriter<T, Pending>>;
}

export interface SinkContext extends SubtaskContext {
  /** Sends whole lines to the job's printed output, and resolves when they have been taken. */
  print(text: string): Promise<void>;
}

/** `write` and `prepare` never overlap each other. One `commit` at a time runs beside them. */
export interface SinkWriter<T, Pending = unknown> {
  /** Takes records, with their event times (NaN for none). While a returned promise is open, input waits. */
  write(values: T[], times: ArrayLike<number>): void | Promise<void>;

  /** True when the writer holds as much as it should. That brings the next checkpoint forward, and pauses input until it can begin. */
  full?(): boolean;

  /**
   * A barrier has come. Returns, as plain data, what `commit` needs to publish everything written since
   * the last barrier, even from another process; or undefined if there is nothing to publish.
   */
  prepare?(checkpoint: number): Pending | undefined | Promise<Pending | undefined>;

  /**
   * Publishes prepared output, atomically with a marker in the target that records `id`. If the marker
   * for that run, sink and writer is already at or past `id.checkpoint`, it must do nothing: commits are
   * repeated after a restart, and a subtask that was given up for dead may make one at any later time.
   * It may take as long as an outage lasts; input is paused once the writer is `full`.
   */
  commit?(pending: Pending, id: CommitId): void | Promise<void>;

  /** The commits left by the restored checkpoint are done, for every writer whose number modulo the parallelism is this subtask's. Called before the first `write`. */
  recovered?(): void | Promise<void>;

  /** Called last, however the attempt ends. Prepared output must outlive it. */
  close?(): void | Promise<void>;
}

/** Names one commit. For each run, sink and writer, commits come in order of checkpoint, with gaps. */
export interface CommitId {
  readonly run: string;
  readonly sink: string;
  /** The subtask that prepared the output. After a rescale, another one may commit it. */
  readonly writer: number;
  readonly checkpoint: number;
}
