import type { SubtaskContext } from "../operator/operator.js";

/**
 * Where records come from. A source is a set of splits, each read in order from a position. The runtime
 * shares the splits among subtasks, saves each with its position in checkpoints, and keeps a watermark
 * for each. Splits and positions must be plain data.
 */
export interface Source<T, S extends Split = Split, Position = unknown> {
  /** The kind of source, such as "files". It is part of the identity of the saved positions. */
  readonly name: string;
  /** True if the source ends by itself. */
  readonly bounded: boolean;
  /** True if chunks carry `times`, so that the job needs no `time` function. */
  readonly timed?: boolean;
  /** The source's own bound on disorder, used when the job gives none. */
  readonly outOfOrderMs?: number;
  /** Look for new splits this often. Without it, splits are listed only when a run first starts. */
  readonly discoverEveryMs?: number;
  /** Set to 1 for a source that cannot be split. */
  readonly parallelism?: number;

  /** Called once, where the job is submitted, before it starts. Throw to refuse the job. */
  check?(job: { readonly directory: string }): void | Promise<void>;
  /**
   * Every split there is now. Each subtask asks, and keeps its own. `again` is true if the run has listed
   * them before, so that any split it does not know has appeared since it began.
   */
  splits(context: SubtaskContext, again?: boolean): readonly S[] | Promise<readonly S[]>;
  /** Starts reading after `position`, or from the split's beginning. */
  open(
    split: S,
    position: Position | undefined,
    context: SubtaskContext,
  ): SplitReader<T, Position> | Promise<SplitReader<T, Position>>;
}

export interface Split {
  /** Unique within the source, and the same every time it is listed. */
  readonly id: string;
  /** The split goes to subtask `slot` modulo the parallelism. Number splits in a row to spread them evenly. Default: a hash of `id`. */
  readonly slot?: number;
}

export interface SplitReader<T, Position = unknown> {
  /**
   * The next records: about `limit` at most, and no more than a few megabytes. One read is under way at a
   * time, and checkpoints do not wait for it. A reader that has caught up returns an empty chunk within
   * about a second; only that, never a slow read, lets its split go idle.
   */
  read(limit: number): Chunk<T, Position> | Promise<Chunk<T, Position>>;
  /** Everything up to `position` is in a completed checkpoint. A failure here is only a warning. */
  committed?(position: Position): void | Promise<void>;
  /** May be called while a read is under way. */
  close?(): void | Promise<void>;
}

export interface Chunk<T, Position = unknown> {
  /** The runtime takes this array and its records for its own. */
  readonly values: T[];
  /** Where to go on after these records. It must not be changed afterwards. */
  readonly position: Position;
  /** True if the split has ended. */
  readonly done?: boolean;
  /** The event time of each record, for a `timed` source. */
  readonly times?: ArrayLike<number>;
  /** A promise that no later record of this split is at or before this time. */
  readonly watermark?: number;
  /** What lay in this stretch but could not be read. */
  readonly bad?: readonly Unreadable[];
  /** Where `values[index]` came from. Called only for a record that turns out bad, before the next read. */
  locate?(index: number): Omit<Unreadable, "reason">;
}

export interface Unreadable {
  /** In words a person can act on: "fares.csv, line 12". */
  readonly position: string;
  readonly raw: Uint8Array;
  /** What is wrong, naming the field if there is one. */
  readonly reason: string;
}

/** A record that was set aside. */
export interface BadRecord extends Unreadable {
  /** The name of the job's step that read it. */
  readonly source: string;
}

/** The side output of a source on which its BadRecords leave. */
export const BAD_RECORDS_OUTPUT = 1;

/** How a job reads a source. */
export interface SourceSettings<T = unknown> {
  /** A record's event time: epoch milliseconds or a Date. Anything else makes a bad record. */
  readonly time?: (value: T) => number | Date;
  /** Default: the source's own; failing that 0 for a live source, while a bounded one holds time back until it ends. */
  readonly outOfOrderMs?: number;
  /** How long a live split may have nothing to read before it stops holding time back. Default 5 s; Infinity for never. */
  readonly idleAfterMs?: number;
  /** While all of a subtask's splits are idle, move its watermark on with the wall clock. */
  readonly advanceWhenIdle?: boolean;
  /** On a live source, a time further ahead of the wall clock than this makes a bad record. Default 1 day. */
  readonly maxFutureMs?: number;
  /** At most this many records a second, over all subtasks. */
  readonly rate?: number;
  /** Default: "fail" if all the job's sources are bounded and nothing reads the bad records, else "skip". `--on-bad-record` overrides it. */
  readonly onBadRecord?: "fail" | "skip";
}
