/** The watermark before any is known. */
export const START_OF_TIME = Number.NEGATIVE_INFINITY;
/** The watermark at the end of input: every event-time timer is due. */
export const END_OF_TIME = Number.POSITIVE_INFINITY;
/** The time of a record that has none. */
export const NO_TIME = Number.NaN;

/** How many records are gathered before they are handed on. A batch may be smaller or larger. */
export const BATCH_RECORDS = 2048;

/**
 * Records that move together; never empty. Whoever is handed a batch owns `values` and the records
 * in it, and may keep or change them, so the giver must not touch them again. `times` is never
 * changed, which lets an operator that maps one to one pass it on as it is.
 */
export interface Batch<T = unknown> {
  readonly values: T[];
  /** The event time of each record, or NO_TIME. */
  readonly times: Float64Array;
}

export function sliceBatch<T>(batch: Batch<T>, start: number, end: number): Batch<T> {
  if (start === 0 && end === batch.values.length) return batch;
  return { values: batch.values.slice(start, end), times: batch.times.subarray(start, end) };
}

/** Gathers single records into a batch. */
export class BatchBuilder<T = unknown> {
  length = 0;
  private values: T[] = [];
  private times = new Float64Array(16);

  /** Returns the new length. */
  push(value: T, time: number): number {
    const index = this.length;
    if (index === this.times.length) this.grow();
    this.times[index] = time;
    this.values[index] = value;
    return ++this.length;
  }

  /** Hands over what was gathered, and starts again. */
  take(): Batch<T> {
    const { values, length } = this;
    if (values.length > length) values.length = length;
    // The next batch is likely to be as long, and then need not grow.
    this.values = new Array(length);
    this.length = 0;
    return { values, times: this.times.slice(0, length) };
  }

  private grow(): void {
    const times = new Float64Array(this.times.length * 2);
    times.set(this.times);
    this.times = times;
  }
}
