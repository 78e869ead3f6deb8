import type { Clock } from "../ports/clock.js";

/** A running total of time spent in one way. */
export interface Account {
  ms: number;
}

/**
 * Says where a task's time goes. Every moment is charged to exactly one account, so a step that calls the next
 * is not charged for it. The clock is read when a batch changes hands, never for a record.
 */
export class Meter {
  /** It has no input. */
  readonly idle: Account = { ms: 0 };
  /** It has no room for its output. */
  readonly blocked: Account = { ms: 0 };
  /** It has work, and another task of its thread has the turn. */
  readonly queued: Account = { ms: 0 };
  private current = this.idle;
  private readonly began: number;
  private since: number;

  constructor(private readonly clock: Clock) {
    this.began = this.since = clock.elapsed();
  }

  /** Charges the time from now on to `account`. Returns the account that was charged until now. */
  charge(account: Account): Account {
    const before = this.current;
    if (account !== before) this.settle();
    this.current = account;
    return before;
  }

  /** Brings the accounts up to date, and returns their sum. */
  settle(): number {
    const now = this.clock.elapsed();
    this.current.ms += now - this.since;
    this.since = now;
    return now - this.began;
  }
}
