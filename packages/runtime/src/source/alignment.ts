import { END_OF_TIME, START_OF_TIME } from "../operator/batch.js";

/** How many records a source subtask may emit beyond the event time of the slowest one. */
export const MAX_LEAD_RECORDS = 50_000;
const ANNOUNCE_EVERY_RECORDS = MAX_LEAD_RECORDS / 4;

/** A source subtask's watermark, or END_OF_TIME if nobody need wait for it. */
export type Progress = readonly [region: number, member: number, watermark: number];

/**
 * Keeps one source subtask from running far ahead of the others in its region, since everything it emits
 * beyond the slowest one's watermark must wait in state. The lead is measured in records, which is what
 * costs memory, so no setting depends on how fast event time passes. The slowest subtask never pauses.
 */
export class Alignment {
  private readonly watermarks: Float64Array;
  /** The records not yet known to be behind the slowest watermark, oldest first. */
  private readonly ahead: { watermark: number; records: number }[] = [];
  private lead = 0;
  private unannounced = 0;

  constructor(
    private readonly region: number,
    /** This subtask's number among the `members` source subtasks of the region. */
    private readonly member: number,
    members: number,
    private readonly publish: (progress: Progress) => void,
    private readonly wake: () => void,
  ) {
    this.watermarks = new Float64Array(members).fill(START_OF_TIME);
  }

  get paused(): boolean {
    return this.lead > MAX_LEAD_RECORDS;
  }

  /** True if both are in one region, and the other's watermark keeps this one's records waiting. */
  isAheadOf(other: Alignment): boolean {
    const own = this.watermarks[this.member];
    const together = other.region === this.region && this.watermarks.length > 1;
    return together && own !== END_OF_TIME && other.watermarks[other.member] < own;
  }

  /** This subtask has emitted more records and reached `watermark`. */
  advance(watermark: number, records: number): void {
    const changedRole = (watermark === END_OF_TIME) !== (this.watermarks[this.member] === END_OF_TIME);
    this.watermarks[this.member] = watermark;
    if (watermark === END_OF_TIME) {
      this.ahead.length = 0;
      this.lead = 0;
    } else if (records > 0) {
      this.ahead.push({ watermark, records });
      this.lead += records;
      this.unannounced += records;
      this.release();
    }
    if (changedRole || this.paused || this.unannounced >= ANNOUNCE_EVERY_RECORDS) this.announce();
  }

  /** Also called at intervals, since an announcement may be lost. */
  announce(): void {
    this.unannounced = 0;
    if (this.watermarks.length > 1) this.publish([this.region, this.member, this.watermarks[this.member]]);
  }

  hear([region, member, watermark]: Progress): void {
    if (region !== this.region || member === this.member) return;
    const wasPaused = this.paused;
    this.watermarks[member] = watermark;
    this.release();
    if (wasPaused && !this.paused) this.wake();
  }

  private release(): void {
    const slowest = Math.min(...this.watermarks);
    while (this.ahead.length > 0 && this.ahead[0].watermark <= slowest) this.lead -= this.ahead.shift()!.records;
  }
}
