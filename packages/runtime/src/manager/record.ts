// The stored form of a job. docs/formats.md describes it.
import type { BlobRef } from "../checkpoint/blob.js";
import { UsageError } from "../errors.js";
import type { JobSpec } from "../protocol/commands.js";
import type { CheckpointStatus, JobStatus, StepCounts } from "../protocol/status.js";

export const RECORD_VERSION = 1;
export const JOBS = "jobs";

/** All that a manager needs to take a job over. */
export interface JobRecord {
  readonly version: number;
  /** The term of the manager that wrote this. One of an earlier term may not write again. */
  readonly epoch: number;
  readonly name: string;
  readonly run: string;
  readonly spec: JobSpec;
  readonly origin?: { readonly run: string; readonly checkpoint: number };
  readonly state: "running" | "finished" | "stopped" | "cancelled" | "failed";
  /** The user has asked for a stop. */
  readonly stopping?: boolean;
  /** The user has asked for the sources to end. It is never undone, since event time may have ended too. */
  readonly draining?: boolean;
  readonly attempt: number;
  /** Those that can be restored, oldest first. Writing one here is what makes it durable. */
  readonly checkpoints: readonly CheckpointRecord[];
  /** The numbers of the newest checkpoint ever, the newest that held output, and the newest known to be committed. */
  readonly lastCheckpoint: number;
  readonly lastOutput: number;
  readonly lastSettled: number;
  /** For each step, as of the newest checkpoint. */
  readonly counts: readonly (readonly [step: string, counts: StepCounts])[];
  readonly failures: JobStatus["failures"];
  readonly submittedAt: number;
  readonly endedAt?: number;
  readonly error?: string;
}

export interface CheckpointRecord extends CheckpointStatus {
  readonly manifest: BlobRef;
}

const MAX_NAME_LENGTH = 100;

export function checkJobName(name: string): void {
  if (name.length === 0 || name.length > MAX_NAME_LENGTH || /\p{Cc}/u.test(name) || !name.isWellFormed()) {
    throw new UsageError(`a job's name must have 1 to ${MAX_NAME_LENGTH} characters, none of them control characters`);
  }
}

/** A job's name as one token of a key or subject, whatever text it is. */
export function tokenOf(name: string): string {
  return Buffer.from(name).toString("base64url");
}

export function recordKey(name: string): string {
  return `${JOBS}.${tokenOf(name)}`;
}

export function encodeRecord(record: JobRecord): Uint8Array {
  return Buffer.from(JSON.stringify(record));
}

export function decodeRecord(bytes: Uint8Array): JobRecord {
  const record: JobRecord = JSON.parse(Buffer.from(bytes).toString());
  if (record.version === RECORD_VERSION) return record;
  throw new UsageError(`the job's record has format ${record.version}, from a newer Millrace; upgrade the manager`);
}
