/**
 * How often the parts of a cluster speak, and how long a silence they bear. Timeouts are counted in
 * missed turns and not read off a clock, so a process that was itself paused does not blame the others.
 * None of them matters for correctness.
 */
export interface Timing {
  /** How often the manager probes each worker. A killed worker is noticed at the next probe. */
  readonly probeMs: number;
  /** How long a worker may be hung or cut off before its shares go to others. */
  readonly workerTimeoutMs: number;
  /** How long the leading manager may be hung or cut off before a standby takes over. */
  readonly leaseTimeoutMs: number;
  /** How often directives and reports are repeated. */
  readonly reportMs: number;
  /** How long a job's code may keep its thread without a break. */
  readonly stallTimeoutMs: number;
  /** How long an attempt may take to open, or a checkpoint to be saved. Commits may take any time. */
  readonly checkpointTimeoutMs: number;
}

export const DEFAULT_TIMING: Timing = {
  probeMs: 100,
  workerTimeoutMs: 10_000,
  leaseTimeoutMs: 10_000,
  reportMs: 250,
  stallTimeoutMs: 60_000,
  checkpointTimeoutMs: 600_000,
};
