import type { KeysReading } from "../protocol/messages.js";

/** A key that is first heard of after this many others in one period is not a common one. */
const MAX_KEYS = 256;

/** Estimates, from samples, how many records a step was sent with each of its commonest keys. */
export class KeyTally {
  records = 0;
  samples = 0;
  readonly recordsByKey = new Map<string, number>();

  hear({ records, samples, commonest }: KeysReading): void {
    this.records += records;
    this.samples += samples;
    for (const [key, drawn] of commonest) {
      const before = this.recordsByKey.get(key);
      if (before === undefined && this.recordsByKey.size >= MAX_KEYS) continue;
      this.recordsByKey.set(key, (before ?? 0) + (records * drawn) / samples);
    }
  }
}
