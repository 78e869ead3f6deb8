// What `--json` prints. Fields may be added, but none is ever removed or changed. Times are epoch milliseconds.

/** The first three are a job that is under way. A job in any other state but "finished" can be resumed. */
export type JobState = "waiting" | "starting" | "running" | "finished" | "stopped" | "cancelled" | "failed";

export interface JobStatus {
  readonly name: string;
  readonly run: string;
  readonly state: JobState;
  /** The job is on its way to a checkpoint at which it stops, rescales or moves to other workers. */
  readonly halting: boolean;
  readonly parallelism: number;
  readonly attempt: number;
  readonly submittedAt: number;
  /** When the newest attempt began to process records, and how long it had taken to load, restore and open. */
  readonly startedAt?: number;
  readonly startupMs?: number;
  readonly endedAt?: number;
  /** Why the job failed. */
  readonly error?: string;
  /** The latest reasons for a restart, oldest first. */
  readonly failures: readonly { readonly at: number; readonly attempt: number; readonly message: string }[];
  /** Records read by the sources, given to the sinks, dropped as late, and set aside as bad. */
  readonly records: { readonly read: number; readonly written: number; readonly late: number; readonly bad: number };
  /** The ids of the workers that run, or last ran, the job. */
  readonly workers: readonly string[];
  readonly steps: readonly StepStatus[];
  /** The latest checkpoints, oldest first. */
  readonly checkpoints: readonly CheckpointStatus[];
  /** What is wrong, the gravest first. Empty for a healthy job. */
  readonly diagnosis: readonly Finding[];
  /** In words: how far event time has come, which split it waits for, and when the next window closes. */
  readonly eventTime?: string;
}

export interface Finding {
  readonly kind:
    | "failure"
    | "no-workers"
    | "slow-checkpoint"
    | "stalled-split"
    | "no-input"
    | "bottleneck"
    | "hot-key"
    | "growing-state"
    | "late-records"
    | "bad-records";
  /** The id of the step that it is about. */
  readonly step?: string;
  /** What is happening, and what to do about it. The wording may change. */
  readonly message: string;
  readonly advice: string;
  /** A few of the late or bad records. */
  readonly examples?: readonly string[];
}

/** A job at one moment of its recent past. */
export interface HistoryPoint {
  readonly at: number;
  /** Records a second since the point before. */
  readonly readRate: number;
  readonly writtenRate: number;
  /** The least watermark of any step that still runs. */
  readonly watermark: number | null;
  /** The share of its time for which the most hindered subtask had no room for its output. */
  readonly backPressure: number;
  readonly stateEntries: number;
}

/** Shares of the last few seconds, from 0 to 1. For a step, those of its busiest and its most hindered subtask. */
export interface Load {
  /** In the step's own code, or waiting for its writes or calls to finish. */
  readonly busy: number;
  /** With no room for its task's output. */
  readonly backPressure: number;
}

export interface StepCounts {
  readonly recordsIn: number;
  readonly recordsOut: number;
  readonly counters: Readonly<Record<string, number>>;
  /** Keyed values, timers and window cells. */
  readonly stateEntries: number;
  /** Null before the first watermark; "end" once the input has ended. */
  readonly watermark: number | "end" | null;
}

export interface StepStatus extends StepCounts, Load {
  readonly id: string;
  readonly name: string;
  readonly kind: "source" | "operator" | "sink";
  /** Steps with the same task are chained. */
  readonly task: number;
  readonly parallelism: number;
  readonly inputs: readonly { readonly from: string; readonly routing: string }[];
  /** Empty unless the job is running, and in an answer that would be too large with them. */
  readonly subtasks: readonly (StepCounts & Load & { readonly subtask: number; readonly worker: string })[];
}

export interface CheckpointStatus {
  readonly id: number;
  readonly completedAt: number;
  /** From its beginning until it was durable. */
  readonly durationMs: number;
  /** The longest that one subtask stood still for its snapshot. */
  readonly pauseMs: number;
  /** What a restore reads, and how much of that this checkpoint wrote. */
  readonly bytes: number;
  readonly writtenBytes: number;
}

export interface WorkerStatus {
  readonly id: string;
  readonly host: string;
  readonly pid: number;
  readonly memoryBytes: number;
  readonly leaving: boolean;
  readonly jobs: readonly { readonly name: string; readonly subtasks: number }[];
}

/** A piece of a job's log. Printed text is whole lines, each with its line break. */
export interface LogEntry {
  readonly at: number;
  readonly kind: "print" | "info" | "warning" | "error";
  readonly text: string;
}

export function hasEnded({ state }: Pick<JobStatus, "state">): boolean {
  return state !== "waiting" && state !== "starting" && state !== "running";
}
