import { BATCH_RECORDS } from "../operator/batch.js";
import type { Clock } from "../ports/clock.js";

const FIRST_READ_RECORDS = 16;
/** A barrier waits for the chunk before it, so a chunk should be no more than this much work. */
const CHUNK_TARGET_MS = 50;
/** How much of a rate may be saved up while the task is held up. */
const BURST_MS = 100;

/** Decides how many records a source subtask reads next: few enough for a slow job, and within its rate. */
export class Throttle {
  /** Infinity for no limit. */
  recordsPerMs = Number.POSITIVE_INFINITY;
  private size = FIRST_READ_RECORDS;
  private allowance = 0;
  private refilledAt: number | undefined;
  private chunk: { records: number; takenAt: number } | undefined;

  constructor(private readonly clock: Clock) {}

  /** How many records may be read now; perhaps 0. Call it when the task is ready for more. */
  limit(): number {
    const now = this.clock.elapsed();
    if (this.chunk) {
      const fitting = (this.chunk.records * CHUNK_TARGET_MS) / Math.max(now - this.chunk.takenAt, 0.001);
      this.size = Math.ceil(Math.max(this.size / 4, Math.min(fitting, this.size * 2, BATCH_RECORDS)));
      this.chunk = undefined;
    }
    if (this.recordsPerMs === Number.POSITIVE_INFINITY) return this.size;
    const earned = (now - (this.refilledAt ?? now)) * this.recordsPerMs;
    this.allowance = Math.min(this.allowance + earned, 1 + BURST_MS * this.recordsPerMs);
    this.refilledAt = now;
    return Math.max(0, Math.min(this.size, Math.floor(this.allowance)));
  }

  /** After a limit of 0: how long until a record may be read. */
  get waitMs(): number {
    return Math.max(1, (1 - this.allowance) / this.recordsPerMs);
  }

  took(records: number): void {
    this.allowance -= records;
    if (records > 0) this.chunk = { records, takenAt: this.clock.elapsed() };
  }
}
