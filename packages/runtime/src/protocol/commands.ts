import type { BlobRef } from "../checkpoint/blob.js";
import type { OptionValues } from "../graph/definition.js";
import type { Topology } from "../graph/topology.js";
import type { HistoryPoint, JobStatus, WorkerStatus } from "./status.js";

/** All that is needed to run a job. It is stored in the job's record. */
export interface JobSpec {
  readonly bundle: BlobRef;
  readonly options: OptionValues;
  readonly directory: string;
  readonly topology: Topology;
  readonly parallelism: number;
  /** Absent if checkpoints are taken only when needed: at the end, at a stop, or for a full sink. */
  readonly checkpointIntervalMs?: number;
  readonly onBadRecord?: "fail" | "skip";
  /** Absent means on. */
  readonly metrics?: "on" | "off";
}

/** A checkpoint whose output has all been committed. */
export interface SettledCheckpoint {
  readonly run: string;
  readonly checkpoint: number;
  readonly manifest: BlobRef;
}

export interface Submission {
  readonly name: string;
  /** The id that the run gets, unless an earlier one is resumed. */
  readonly run: string;
  readonly spec: JobSpec;
  /** Forget the job's earlier run. */
  readonly fresh: boolean;
  /** Go on although some saved state fits no step. */
  readonly dropState: boolean;
  readonly savepoint?: SettledCheckpoint;
}

/** What the leading manager does on request. Each may be repeated, since a client does so when no answer comes. */
export interface Commands {
  submit(submission: Submission): Promise<"started" | "resumed" | "finished before">;
  jobs(): Promise<JobStatus[]>;
  workers(): Promise<WorkerStatus[]>;
  status(name: string): Promise<JobStatus>;
  /** A point for each second of the last few minutes that the job ran under this manager. */
  history(name: string): Promise<readonly HistoryPoint[]>;
  stop(name: string, drain: boolean): Promise<void>;
  cancel(name: string): Promise<void>;
  rescale(name: string, parallelism: number): Promise<void>;
  /** Asks for a checkpoint. Returns the least number that it can have. */
  checkpoint(name: string): Promise<number>;
  /** Keeps a settled checkpoint of at least that number from being removed for a while. Undefined if there is none yet. */
  pin(name: string, least: number): Promise<SettledCheckpoint | undefined>;
}

export interface CommandRequest {
  readonly command: keyof Commands;
  readonly parameters: readonly unknown[];
}

/** "refused" is the user's to fix; "unavailable" may pass. */
export type CommandAnswer =
  | { readonly kind: "done"; readonly result: unknown }
  | { readonly kind: "refused" | "unavailable"; readonly message: string };
