import { type Key, type KeyId, keyId, keyOfId } from "../key/key.js";
import type { KeysReading } from "../protocol/messages.js";
import { preview } from "./examples.js";

const SAMPLES_PER_BATCH = 8;
const SAMPLES_PER_READING = 64;
const KEYS_REPORTED = 3;
/** Steps of the golden ratio spread evenly, and fall in with no pattern in the data. */
const STRIDE = (Math.sqrt(5) - 1) / 2;

/** Draws a few of the keys that a router sends. Once it has enough for a reading, a batch costs it one addition. */
export class KeySampler {
  private readonly drawn = new Map<KeyId, number>();
  private records = 0;
  private samples = 0;
  private place = 0;

  see(values: readonly unknown[], keyOf: (value: unknown) => Key): void {
    this.records += values.length;
    const draws = Math.min(values.length, SAMPLES_PER_BATCH, SAMPLES_PER_READING - this.samples);
    for (let i = 0; i < draws; i++) {
      this.place = (this.place + STRIDE) % 1;
      const id = keyId(keyOf(values[Math.floor(this.place * values.length)]));
      this.drawn.set(id, (this.drawn.get(id) ?? 0) + 1);
    }
    this.samples += draws;
  }

  /** What it has seen since the last call, if anything. */
  take(to: string): KeysReading | undefined {
    const { records, samples } = this;
    if (samples === 0) return undefined;
    const commonest = [...this.drawn]
      .sort((a, b) => b[1] - a[1])
      .slice(0, KEYS_REPORTED)
      .map(([id, times]) => [preview(keyOfId(id)), times] as const);
    this.drawn.clear();
    this.records = this.samples = 0;
    return { to, records, samples, commonest };
  }
}
