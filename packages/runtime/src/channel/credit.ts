import type { Clock } from "../ports/clock.js";

/** A receiver's leave to send. It is a running total, so a later grant makes up for a lost one. */
export interface Grant {
  /** The sender may begin a parcel while it has sent fewer bytes than this, in all. */
  readonly limit: number;
  /** How far that is ahead of what the receiver has consumed. The sender sizes its frames by it. */
  readonly window: number;
}

export const FIRST_GRANT: Grant = { limit: 2048, window: 2048 };
export const MAX_WINDOW_BYTES = 512 * 1024;
const MIN_WINDOW_BYTES = 256;

/** A channel holds about this much of its receiver's work, which is how long a barrier queues in it. */
const QUEUE_TARGET_MS = 100;

/** Decides a channel's credit from how fast its receiver consumes. */
export class CreditMeter {
  grant = FIRST_GRANT;
  private consumed = 0;
  private consumedAtGrant = 0;
  private grantedAt: number;

  constructor(
    private readonly clock: Clock,
    private readonly maxWindow: number,
  ) {
    this.grantedAt = clock.elapsed();
  }

  /** Returns true if there is a new grant to send. */
  consume(bytes: number): boolean {
    this.consumed += bytes;
    const recent = this.consumed - this.consumedAtGrant;
    const last = this.grant.window;
    if (recent < last / 4) return false;
    const now = this.clock.elapsed();
    const wanted = (recent * QUEUE_TARGET_MS) / (now - this.grantedAt);
    const window = Math.round(Math.max(MIN_WINDOW_BYTES, last / 2, Math.min(wanted, last * 1.5, this.maxWindow)));
    this.grant = { limit: this.consumed + window, window };
    this.consumedAtGrant = this.consumed;
    this.grantedAt = now;
    return true;
  }
}
