import type { Cancel, Clock } from "../ports/clock.js";
import type { KeyedState } from "../state/keyed-state.js";
import type { Batch } from "./batch.js";

/**
 * One step of a job, in one subtask. Its task calls one method at a time, and an operator emits only
 * from inside such a call or from mail. An operator is made afresh for every attempt; by then
 * `context.keyed` and `context.restored` hold what the checkpoint held.
 */
export interface Operator<In = unknown> {
  /** Called first. No input arrives until the promise settles. It must not emit. */
  open?(): void | Promise<void>;

  /** Takes a batch from the input with this number: 0, or 1 for the second of two. */
  records(batch: Batch<In>, input: number): void;

  /**
   * Event time has reached `time`. What is emitted here leaves before the watermark does. An operator
   * with much to emit should return false once `context.congested`; it is then called again when there
   * is room, and gets no record or barrier in between. A keyed operator is also called once after a
   * restore, with the watermark it had.
   */
  watermark?(time: number): boolean | void;

  /** The furthest watermark that may be passed on, for an operator that holds records back. Read after every call and mail. */
  heldWatermark?(): number;

  /** True while records with an event time are yet to leave by themselves. Its task must not go idle, or they would be late. */
  owesRecords?(): boolean;

  /** The watermark at which its next window or event-time timer is due. Read between other calls, for the job's status. */
  nextDue?(): number | undefined;

  /** Emits whatever was kept only for speed. Called before a barrier, before going idle and at the end of input. */
  flush?(): void;

  /**
   * The subtask is going idle. From now on the steps after it may be ahead of its watermark, even once
   * it has woken, so a record that it holds back may become late.
   */
  idle?(): void;

  /** While this is true the task takes no input. It is asked again after each mail. */
  busy?(): boolean;

  /**
   * The input has ended, and the last watermark has been handled. Return false while there is more to
   * emit; it is called again after each mail. It may be called again after a restore.
   */
  finish?(): boolean | void;

  /**
   * The operator's state as of the barrier, other than keyed state, which is saved for it; undefined
   * for none. A plain result is encoded at once. A promise lets input go on meanwhile.
   */
  snapshot?(checkpoint: number): unknown;

  /** The checkpoint is durable. The next one does not begin until this settles. */
  commit?(checkpoint: number): void | Promise<void>;

  /** Called last, however the attempt ends. */
  close?(): void | Promise<void>;
}

/** Where an operator's records go. Emitting gives a record away: emit a copy of one that is also kept. */
export interface Output<T = unknown> {
  /** False if nothing reads this output. */
  readonly connected: boolean;
  push(value: T, time: number): void;
  batch(batch: Batch<T>): void;
}

/** A total that is saved in checkpoints, so a record that is replayed counts once. */
export interface Counter {
  value: number;
}

/** What one subtask of this operator left in the checkpoint that is being restored. */
export interface RestoredSubtask {
  /** What `snapshot` returned. */
  readonly state: unknown;
  /** Its watermark. A keyed operator resumes at the largest of these; they differ only if inputs were idle. */
  readonly watermark: number;
}

/** Which job, and which try at it, a subtask belongs to. */
export interface JobInfo {
  readonly name: string;
  /** Unique to one run of the job. Restarts, rescales and resumes keep it; starting afresh or from a savepoint does not. */
  readonly run: string;
  /** Grows with every restart of the run. A subtask of an earlier attempt may still be alive somewhere. */
  readonly attempt: number;
  /** The folder the job was submitted from. Relative paths start here. */
  readonly directory: string;
  /** The run and checkpoint of the savepoint that this run began from, if any. */
  readonly origin?: { readonly run: string; readonly checkpoint: number };
}

/** What sources, sinks and operators are all told about where they run. */
export interface SubtaskContext {
  readonly job: JobInfo;
  /** The step's identity, which stays the same when the job is edited around it. */
  readonly id: string;
  /** From 0 to `parallelism` - 1. */
  readonly subtask: number;
  readonly parallelism: number;
  /** Aborted when the attempt ends. Stop waiting and retrying then. */
  readonly signal: AbortSignal;
  /** Tells the user something, in the job's log and on the stderr of `millrace run`. */
  warn(message: string): void;
}

export interface OperatorContext extends SubtaskContext {
  readonly clock: Clock;
  /** The watermark last given to this operator. */
  readonly watermark: number;
  /** True while the task's outputs have no room. */
  readonly congested: boolean;
  /** The state of this subtask's key groups. Only for operators with a keyed input. */
  readonly keyed: KeyedState;
  /**
   * Every subtask of the restored checkpoint, in order; empty on a first start. There may be more or
   * fewer than now. To share them out, take those whose index modulo `parallelism` is `subtask`.
   */
  readonly restored: readonly RestoredSubtask[];

  /** Output 0 is the main one; the others are side outputs. */
  output<T>(index?: number): Output<T>;
  /** The counters named "late" and "bad" appear in the job's summary. */
  counter(name: string): Counter;
  /** Offers a late or bad record as an example, for the job's diagnosis. `describe` is called at once or, mostly, never. */
  example(describe: () => string): void;
  /** Runs `action` on the task, between two other calls. This is how promises and callbacks get back in; a throw fails the attempt. */
  mail(action: () => void): void;
  /** Mails `action` when the wall clock reaches `time`. */
  at(time: number, action: () => void): Cancel;
  /** Sends whole lines to the job's printed output, and resolves when they have been taken. */
  print(text: string): Promise<void>;
  /** Asks for a checkpoint ahead of the interval. */
  requestCheckpoint(): void;
}
