import type { ProbeLog } from "./probe-log.js";
import type { Usage } from "./usage.js";

/** What one bounded run of a job showed. */
export interface Run {
  /** The size that was asked for, and the records that it came to. */
  readonly count: number;
  readonly records: number;
  readonly checksum: string;
  /** These four are of the steady span. */
  readonly endedAt: number;
  readonly seconds: number;
  readonly recordsPerSecond: number;
  readonly cores: number;
  readonly peakBytes: number;
}

export function runOf(count: number, probe: ProbeLog, usage: Usage, warmUpShare?: number): Run {
  usage.stop();
  const { from, to, recordsPerSecond, recordsInAll } = probe.steadySpan(warmUpShare);
  return {
    count,
    records: recordsInAll,
    checksum: probe.checksum(),
    endedAt: to,
    seconds: (to - from) / 1000,
    recordsPerSecond,
    cores: usage.cores(from, to),
    peakBytes: usage.peakBytes,
  };
}

/** Holds all runs of one workload to one answer for each size, whatever their engine and parallelism. */
export class Checksums {
  private readonly first = new Map<number, { by: string; answer: string }>();

  check(by: string, { count, records, checksum }: Run): void {
    const answer = `${records} records in, ${checksum} out`;
    const first = this.first.get(count) ?? { by, answer };
    this.first.set(count, first);
    if (first.answer !== answer) {
      throw new Error(`the checksums differ at --count ${count}: ${first.by} has ${first.answer}; ${by} has ${answer}`);
    }
  }
}

const STEPS = [1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10];
const SMALLEST_COUNT = 1000;
/** A run from cold says little about one that is far longer. */
const MOST_GROWTH = 20;

/** The nearest of a few round sizes, so that runs often coincide and their checksums can be compared. */
export function roundCount(count: number): number {
  const wanted = Math.max(SMALLEST_COUNT, count);
  const power = 10 ** Math.floor(Math.log10(wanted));
  return power * STEPS.find((step) => step * power >= wanted * 0.9)!;
}

/** Finds how much input keeps one engine busy for the time wanted. */
export class Sizer {
  constructor(
    public count: number,
    private readonly seconds: number,
  ) {}

  /** Takes note of a run, and says whether it was long enough to count. */
  accepts({ count, seconds }: Run): boolean {
    const longEnough = seconds >= this.seconds * 0.7;
    if (!longEnough) this.count = roundCount(count * Math.min(MOST_GROWTH, (this.seconds * 1.2) / seconds));
    return longEnough;
  }

  async measure<R extends Run>(run: (count: number) => Promise<R>): Promise<R> {
    for (;;) {
      const done = await run(this.count);
      if (this.accepts(done)) return done;
    }
  }
}

export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
