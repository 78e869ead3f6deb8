import type { Failure } from "../failure.js";

/** A job ends as failed when its code fails this often in the same way, or in any ways, with no healthy spell between. */
const SAME_CODE_FAILURES = 3;
const CODE_FAILURES = 10;
/** Or when the cluster fails it this often with no checkpoint between. */
const CLUSTER_FAILURES = 30;
/** A checkpoint alone proves little: a job may complete one each time before it reaches the record it cannot take. */
const HEALTHY_AFTER_MS = 60_000;

const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 10_000;

/** Decides whether, and how soon, a job is tried again. */
export class Restarts {
  private codeFailures: string[] = [];
  private clusterFailures = 0;

  /** A checkpoint is done, in an attempt of this age. */
  progressed(ageMs: number): void {
    this.clusterFailures = 0;
    if (ageMs >= HEALTHY_AFTER_MS) this.codeFailures = [];
  }

  /** How long to wait, or undefined to give up. The first restart comes at once. */
  delayAfter({ kind, message }: Failure): number | undefined {
    if (kind === "fatal") return undefined;
    if (kind === "code") this.codeFailures.push(message);
    else this.clusterFailures++;
    const same = this.codeFailures.filter((earlier) => earlier === message).length;
    if (same >= SAME_CODE_FAILURES || this.codeFailures.length >= CODE_FAILURES) return undefined;
    if (this.clusterFailures >= CLUSTER_FAILURES) return undefined;
    const before = this.codeFailures.length + this.clusterFailures - 1;
    return before === 0 ? 0 : Math.min(FIRST_DELAY_MS * 2 ** (before - 1), LONGEST_DELAY_MS);
  }
}
