// What the manager and the workers say to each other. Every message states how things stand, not what has
// changed, and is repeated. So a lost message costs only time, and no side keeps track of what the other has heard.
import type { BlobRef } from "../checkpoint/blob.js";
import type { SavedSubtask } from "../checkpoint/manifest.js";
import type { Failure } from "../failure.js";
import type { OptionValues } from "../graph/definition.js";
import type { JobInfo } from "../operator/operator.js";
import type { Totals } from "../task/station.js";
import type { Timing } from "./timing.js";

/** Manager to worker: all that it should be running. */
export interface Probe {
  /** The manager's term as leader, and the probe's number in it. A worker obeys only the newest. */
  readonly epoch: number;
  readonly serial: number;
  readonly assignments: readonly Assignment[];
  /** The manager knows that the worker is leaving, and will give it nothing new. */
  readonly dismissed: boolean;
  readonly timing: Timing;
}

/** A worker's hello, and its answer to a probe. */
export interface WorkerState {
  readonly id: string;
  readonly host: string;
  readonly pid: number;
  readonly memoryBytes: number;
  readonly leaving: boolean;
  /** Shares that ended in a way they could not report themselves. */
  readonly failures: readonly { readonly run: string; readonly attempt: number; readonly failure: Failure }[];
}

/** One worker's share of one attempt at a job. */
export interface Assignment {
  readonly job: JobInfo;
  readonly share: number;
  /** For each task, the share of each subtask. */
  readonly placement: readonly (readonly number[])[];
  readonly bundle: BlobRef;
  readonly options: OptionValues;
  readonly fingerprint: string;
  readonly parallelism: number;
  readonly onBadRecord?: "fail" | "skip";
  readonly metrics?: "on" | "off";
  /** `settled` says that the checkpoint's output has all been committed. */
  readonly restore?: { readonly manifest: BlobRef; readonly settled: boolean };
  readonly timing: Timing;
}

/** Manager to all shares of an attempt. */
export interface Directive {
  readonly serial: number;
  /** Every share is ready, so frames will find their subscribers. */
  readonly start: boolean;
  /** The newest checkpoint that has begun, and the newest that is durable; 0 for none in this attempt. */
  readonly checkpoint: number;
  readonly durable: number;
  /** Sources read nothing after the barrier of `checkpoint`. */
  readonly halt: boolean;
  /** Sources end now, as if their input had. */
  readonly drain: boolean;
}

export const FIRST_DIRECTIVE: Directive = {
  serial: 0,
  start: false,
  checkpoint: 0,
  durable: 0,
  halt: false,
  drain: false,
};

/** Share to manager. */
export interface Report {
  readonly share: number;
  readonly serial: number;
  /** Subscribed, restored and opened. */
  readonly ready: boolean;
  /** Every subtask has passed on its last record. */
  readonly ended: boolean;
  /** The share's part of the checkpoint under way, once it is stored. */
  readonly saved?: SavedShare;
  /** The newest checkpoint whose commits are done. */
  readonly committed: number;
  /** A checkpoint that a full sink is waiting for. */
  readonly wanted: number;
  readonly failure?: Failure;
  /** Only in the reports sent at intervals and at the end. They may be spread over several. */
  readonly readings?: readonly Reading[];
}

export interface SavedShare {
  readonly checkpoint: number;
  readonly subtasks: readonly { readonly step: string; readonly subtask: number; readonly saved: SavedSubtask }[];
  /** The longest that one subtask stood still for its snapshot. */
  readonly pauseMs: number;
  readonly writtenBytes: number;
}

/** How one subtask of one step is doing. */
export interface Reading {
  readonly step: string;
  readonly subtask: number;
  readonly totals: Totals;
  readonly watermark: number;
  readonly stateEntries: number;
  /** It has removed some state in this attempt, or has windows or timers that will. */
  readonly shedding: boolean;
  readonly nextDue?: number;
  readonly time: TimeSpent;
  /** Only for a source that has not ended. */
  readonly splits?: SplitsReading;
  /** The late or bad records described since the last reading. */
  readonly examples?: readonly string[];
  /** On a task's first step: what the task has sent by key since the last reading. */
  readonly keys?: readonly KeysReading[];
}

/** Running totals since the subtask was made. The first three are its task's, and the others the step's own. */
export interface TimeSpent {
  readonly totalMs: number;
  readonly idleMs: number;
  readonly blockedMs: number;
  readonly workingMs: number;
  readonly waitingMs: number;
}

export interface SplitsReading {
  /** Of the timed splits that are not idle, the one furthest behind, and how long it has had nothing to give. */
  readonly slowest?: { readonly id: string; readonly watermark: number; readonly quietMs: number };
  /** The least time for which any open split has had nothing to give. Infinity if there is no open split. */
  readonly quietMs: number;
  /** The rate that it is limited to, or Infinity. */
  readonly recordsPerMs: number;
}

export interface KeysReading {
  /** The id of the step that receives them. */
  readonly to: string;
  readonly records: number;
  readonly samples: number;
  /** The commonest keys among the samples, as text, and how often each was drawn. */
  readonly commonest: readonly (readonly [key: string, samples: number])[];
}

/** A part of what a share has printed or warned of. The answer is its acknowledgement. */
export interface OutputPart {
  readonly share: number;
  /** Counts from 1, so that a part sent twice is taken once. */
  readonly serial: number;
  readonly kind: "print" | "warning";
  readonly text: string;
  /** False if the text goes on in the next part. */
  readonly last: boolean;
}
