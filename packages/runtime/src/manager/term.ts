import { ClusterError } from "../errors.js";
import type { Ports } from "../ports/ports.js";
import type { LogEntry } from "../protocol/status.js";
import type { Timing } from "../protocol/timing.js";

/** Takes a piece of a job's log. Printing waits for the promise, and is tried again if it rejects. */
export type JobOutput = (job: { readonly name: string; readonly run: string }, entry: LogEntry) => Promise<void>;

/** Something for the process's own log. */
export type Log = (level: "info" | "warn" | "error", message: string, fields?: Record<string, unknown>) => void;

/** One manager's time as leader: what all its parts share. */
export interface Term extends Ports {
  readonly epoch: number;
  readonly timing: Timing;
  readonly output: JobOutput;
  readonly log: Log;
  /** Aborted when the term is over. */
  readonly signal: AbortSignal;
  /** Ends the term. */
  resign(): void;
  /** Asks the store whether another manager leads by now. */
  replaced(): Promise<boolean>;
}

export class TermOverError extends ClusterError {
  constructor() {
    super("this manager no longer leads");
  }
}
