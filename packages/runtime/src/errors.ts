/**
 * A mistake that running again cannot cure: a missing file, an unreadable row, an unusable key.
 * The job fails at once, with this message and no stack trace. Anything else that is thrown
 * while a job runs leads to a restart from the last checkpoint.
 */
export class FatalError extends Error {
  override name = "FatalError";
}

/** A job or a command that is refused before anything starts. The message names the fix. */
export class UsageError extends Error {
  override name = "UsageError";
}

/** A fault of the cluster rather than of the job, such as a lost frame or an unreachable store. */
export class ClusterError extends Error {
  override name = "ClusterError";
}

/** Stored bytes that are missing, or are not what was written. */
export class DamageError extends Error {
  override name = "DamageError";
}

/** The message of anything that can be thrown. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message || thrown.name;
  try {
    return typeof thrown === "object" ? JSON.stringify(thrown) : String(thrown);
  } catch {
    return "a value that cannot be shown";
  }
}
