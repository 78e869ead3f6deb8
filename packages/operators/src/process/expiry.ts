import { type Duration, type OperatorContext, type Table, type Timers, toMillis, UsageError } from "#runtime";
import { Alarm } from "./alarm.js";

export interface StateSettings {
  /** An entry goes this long, by the wall clock, after it was last written. Each item of a list or map has its own time. */
  readonly ttl?: Duration;
  /** Reading an entry also starts its time anew. */
  readonly refreshOnRead?: boolean;
}

/** How the entries of one state age. The kinds of state are written once, against this. */
export interface Expiry {
  /** The entry to store for a value that is being written. */
  wrap(value: unknown): unknown;
  /** The value of a stored entry that is being read. */
  read(entry: unknown): unknown;
  alive(entry: unknown): boolean;
  /** The selected key has no entries any more. */
  emptied(): void;
  /** Begins removing expired entries in the background. */
  start(): void;
  stop(): void;
}

/** Removes the selected key's expired entries, and returns the others. */
export type Sweep = () => Iterable<unknown>;

export const FOR_EVER: Expiry = {
  wrap: (value) => value,
  read: (entry) => entry,
  alive: () => true,
  emptied() {},
  start() {},
  stop() {},
};

export function expiryOf(context: OperatorContext, name: string, settings: StateSettings, sweep: Sweep): Expiry {
  const { ttl, refreshOnRead = false } = settings;
  if (ttl !== undefined) {
    return new TimeToLive(context, name, toMillis(ttl, `the ttl of "${name}"`, "positive"), refreshOnRead, sweep);
  }
  if (refreshOnRead) throw new UsageError(`the state "${name}" has refreshOnRead but no ttl; give it one`);
  return FOR_EVER;
}

interface Dated {
  readonly value: unknown;
  /** When it was last written, or read if that counts. */
  touched: number;
}

/** A key that is written all the time is swept at most this many times in one time to live. */
const SWEEPS_PER_TTL = 4;

/** An expired entry is never read. One timer for each key then frees it, whether or not the key comes again. */
class TimeToLive implements Expiry {
  private readonly timers: Timers;
  /** The time of each key's timer. */
  private readonly sweepTimes: Table<number>;
  private readonly alarm: Alarm;

  constructor(
    private readonly context: OperatorContext,
    name: string,
    private readonly ttlMs: number,
    private readonly refreshOnRead: boolean,
    private readonly sweep: Sweep,
  ) {
    this.timers = context.keyed.timers(`ttl:${name}`);
    this.sweepTimes = context.keyed.table(`sweep:${name}`);
    this.alarm = new Alarm(
      context,
      () => this.timers.next(),
      () => this.sweepDue(),
    );
  }

  wrap(value: unknown): Dated {
    const touched = this.context.clock.now();
    if (!this.sweepTimes.has()) {
      this.sweepAt(touched + this.ttlMs);
      this.alarm.armFor(touched + this.ttlMs);
    }
    return { value, touched };
  }

  read(entry: Dated): unknown {
    if (this.refreshOnRead) entry.touched = this.context.clock.now();
    return entry.value;
  }

  alive(entry: Dated): boolean {
    return entry.touched + this.ttlMs > this.context.clock.now();
  }

  emptied(): void {
    const time = this.sweepTimes.get();
    if (time === undefined) return;
    this.timers.delete(time);
    this.sweepTimes.delete();
  }

  start(): void {
    this.alarm.arm();
  }

  stop(): void {
    this.alarm.cancel();
  }

  private sweepAt(time: number): void {
    this.sweepTimes.set(time);
    this.timers.set(time);
  }

  private sweepDue(): void {
    const now = this.context.clock.now();
    while (this.timers.takeDue(now) !== undefined) {
      this.sweepTimes.delete();
      let oldest = Number.POSITIVE_INFINITY;
      for (const entry of this.sweep()) oldest = Math.min(oldest, (entry as Dated).touched);
      if (Number.isFinite(oldest))
        this.sweepAt(Math.max(oldest + this.ttlMs, now + Math.ceil(this.ttlMs / SWEEPS_PER_TTL)));
    }
  }
}
