import { Examples } from "../diagnosis/examples.js";
import type { Account, Meter } from "../diagnosis/meter.js";
import { StepError } from "../failure.js";
import { type Batch, END_OF_TIME, START_OF_TIME } from "../operator/batch.js";
import type { Counter, JobInfo, Operator, OperatorContext, Output, RestoredSubtask } from "../operator/operator.js";
import type { Cancel, Clock } from "../ports/clock.js";
import { HeapState } from "../state/heap-state.js";
import type { KeyedBackend, Section } from "../state/keyed-state.js";
import { packValue, unpackValue } from "../value/pack.js";
import { Outlet, type Receiver } from "./outlet.js";

/** What a chain's stations need from whatever runs them: a task, or a test. */
export interface Surroundings {
  readonly job: JobInfo;
  readonly subtask: number;
  readonly parallelism: number;
  readonly clock: Clock;
  readonly signal: AbortSignal;
  readonly meter?: Meter;
  /** True while the channels that leave the chain have no room. */
  blocked(): boolean;
  /** There is mail. */
  wake(): void;
  print(text: string): Promise<void>;
  warn(message: string): void;
  requestCheckpoint(): void;
}

export interface StationSpec {
  readonly id: string;
  readonly name: string;
  readonly keyed: boolean;
  create(context: OperatorContext): Operator;
  /** What this step left in the checkpoint being restored: all its subtasks, and the sections of this one's key groups. */
  readonly restore?: { readonly subtasks: readonly StationSnapshot[]; readonly sections: Iterable<Section> };
}

export interface Totals {
  recordsIn: number;
  recordsOut: number;
  counters: [name: string, value: number][];
}

/** One operator subtask as of a barrier, apart from its keyed state. */
export interface StationSnapshot {
  readonly watermark: number;
  readonly totals: Totals;
  readonly state?: Uint8Array;
}

/** One operator's place in a chain: its context, its outputs, its mail and its watermark. */
export class Station implements OperatorContext, Receiver {
  readonly readOnly = false;
  readonly keyed: KeyedBackend = new HeapState();
  readonly restored: readonly RestoredSubtask[];
  readonly job: JobInfo;
  readonly id: string;
  readonly name: string;
  readonly subtask: number;
  readonly parallelism: number;
  readonly clock: Clock;
  readonly signal: AbortSignal;
  /** The stations that come later in the chain. */
  later: readonly Station[] = [];
  operator!: Operator;
  watermark = START_OF_TIME;
  /** True while the operator has broken off its work on a watermark. */
  interrupted = false;
  /** What the operator last answered when asked if it was busy. */
  wasBusy = false;
  /** Time spent in the operator's own calls, and time that the task stood still because the operator was busy. */
  readonly working: Account = { ms: 0 };
  readonly waiting: Account = { ms: 0 };
  readonly examples = new Examples();

  private offered = START_OF_TIME;
  private forwarded = START_OF_TIME;
  private mailbox: (() => void)[] = [];
  private readonly outlets = new Map<number, Outlet>();
  private readonly counts = { recordsIn: 0, recordsOut: 0 };
  private readonly counters = new Map<string, Counter>();
  private readonly alarms = new Set<Cancel>();
  private readonly create: StationSpec["create"];

  constructor(
    spec: StationSpec,
    private readonly around: Surroundings,
  ) {
    ({ id: this.id, name: this.name, create: this.create } = spec);
    ({
      job: this.job,
      subtask: this.subtask,
      parallelism: this.parallelism,
      clock: this.clock,
      signal: this.signal,
    } = around);
    const saved = spec.restore?.subtasks ?? [];
    this.restored = saved.map(lazilyDecoded);
    saved.forEach(({ watermark, totals }, index) => {
      if (spec.keyed) this.offered = Math.max(this.offered, watermark);
      if (index % this.parallelism !== this.subtask) return;
      this.counts.recordsIn += totals.recordsIn;
      this.counts.recordsOut += totals.recordsOut;
      for (const [name, value] of totals.counters) this.counter(name).value += value;
    });
    this.guarded(() => {
      for (const section of spec.restore?.sections ?? []) this.keyed.load(section);
    });
  }

  // What the operator calls.

  get congested(): boolean {
    return this.around.blocked() || this.later.some(isBusy);
  }

  output<T>(index = 0): Output<T> & Outlet {
    if (!this.outlets.has(index)) this.outlets.set(index, new Outlet(this.counts));
    return this.outlets.get(index)!;
  }

  counter(name: string): Counter {
    if (!this.counters.has(name)) this.counters.set(name, { value: 0 });
    return this.counters.get(name)!;
  }

  example(describe: () => string): void {
    this.examples.offer(describe);
  }

  mail(action: () => void): void {
    if (this.signal.aborted) return;
    this.mailbox.push(action);
    this.around.wake();
  }

  at(time: number, action: () => void): Cancel {
    let wanted = true;
    const cancel = (): void => {
      wanted = false;
      stopTimer();
      this.alarms.delete(cancel);
    };
    const ring = (): void => {
      // Timers can fire a little early, and the wall clock can be set back.
      if (this.clock.now() < time) stopTimer = this.clock.after(time - this.clock.now(), ring);
      else {
        this.alarms.delete(cancel);
        this.mail(() => wanted && action());
      }
    };
    let stopTimer = this.clock.after(time - this.clock.now(), ring);
    this.alarms.add(cancel);
    return cancel;
  }

  print(text: string): Promise<void> {
    return this.around.print(text);
  }

  warn(message: string): void {
    this.around.warn(`${this.name}: ${message}`);
  }

  requestCheckpoint(): void {
    this.around.requestCheckpoint();
  }

  // What the chain calls.

  /** Makes the operator. Its outputs must be connected by now. */
  start(): void {
    this.operator = this.guarded(() => this.create(this));
  }

  receive(batch: Batch, input = 0): void {
    this.counts.recordsIn += batch.values.length;
    this.guarded(() => this.operator.records(batch, input));
  }

  advanceTo(watermark: number): void {
    this.offered = Math.max(this.offered, watermark);
  }

  /** Gives the operator the newest watermark and passes on what it allows. Returns false if it broke off. */
  settle(): boolean {
    if (this.interrupted && this.congested) return false;
    if (this.interrupted || this.offered > this.watermark) {
      this.watermark = this.offered;
      this.interrupted = this.guarded(() => this.operator.watermark?.(this.watermark)) === false;
      if (this.interrupted) return false;
    }
    const watermark = Math.min(this.watermark, this.operator.heldWatermark?.() ?? END_OF_TIME);
    if (watermark > this.forwarded) {
      this.forwarded = watermark;
      for (const outlet of this.outlets.values())
        for (const receiver of outlet.receivers) receiver.advanceTo(watermark);
    }
    return true;
  }

  /** True while the operator keeps the watermark from going on, or would if it moved. */
  get holding(): boolean {
    return this.forwarded < this.offered || this.operator.owesRecords?.() === true;
  }

  /** Runs the mail that is there now. Returns false if there was none. */
  readMail(): boolean {
    if (this.mailbox.length === 0) return false;
    const actions = this.mailbox;
    this.mailbox = [];
    for (const action of actions) this.guarded(action);
    return true;
  }

  get totals(): Totals {
    return { ...this.counts, counters: [...this.counters].map(([name, { value }]) => [name, value]) };
  }

  /** Everything is captured before this returns, unless the operator itself answers with a promise. */
  async snapshot(checkpoint: number): Promise<StationSnapshot> {
    const { watermark, totals } = this;
    const encode = (state: unknown): Uint8Array | undefined => (state === undefined ? undefined : packValue(state));
    const state = await this.awaited(() => {
      const state = this.operator.snapshot?.(checkpoint);
      return state instanceof Promise ? state.then(encode) : encode(state);
    });
    return { watermark, totals, state };
  }

  async close(): Promise<void> {
    for (const cancel of this.alarms) cancel();
    await this.awaited(() => this.operator?.close?.());
  }

  /** Calls into the operator, hands on what it emitted, and takes the blame for a throw. */
  guarded<T>(call: () => T): T {
    const { meter } = this.around;
    const caller = meter?.charge(this.working);
    try {
      const result = call();
      for (const outlet of this.outlets.values()) outlet.flush();
      return result;
    } catch (thrown) {
      throw StepError.blame(this.name, thrown);
    } finally {
      if (caller) meter?.charge(caller);
    }
  }

  /** As `guarded`, for a call that may return a promise and does not emit. */
  async awaited<T>(call: () => T): Promise<Awaited<T>> {
    try {
      return await call();
    } catch (thrown) {
      throw StepError.blame(this.name, thrown);
    }
  }
}

export function isBusy(station: Station): boolean {
  station.wasBusy = station.operator.busy?.() === true;
  return station.wasBusy;
}

/** Most operators read only the old subtasks that fall to them. */
function lazilyDecoded({ watermark, state }: StationSnapshot): RestoredSubtask {
  let decoded: unknown;
  return {
    watermark,
    get state(): unknown {
      decoded ??= state && unpackValue(state);
      return decoded;
    },
  };
}
