import {
  type Batch,
  Copier,
  copyKey,
  type Duration,
  END_OF_TIME,
  type Operator,
  type OperatorContext,
  type Output,
  type Table,
  type Timers,
  toMillis,
  UsageError,
} from "#runtime";
import type { Plan } from "../job/plan.js";
import type { Step } from "../job/step.js";
import type { KeyedOutlets, KeyOf } from "../transform/keying.js";
import { firstFrom } from "../window/time-order.js";
import { checkTimed, lateHandler } from "../window/windows.js";
import { type Matching, SIDES } from "./pairs.js";

/** Records match if `left + lower <= right <= left + upper`, in event time. Either bound may be negative. */
export interface Interval {
  readonly lower: Duration;
  readonly upper: Duration;
}

export function addIntervalJoinStep(
  plan: Plan,
  sides: readonly [KeyedOutlets, KeyedOutlets],
  { lower, upper }: Interval,
  matching: Matching,
): Step {
  const lowerMs = toMillis(lower, "the join's lower bound", "negative");
  const upperMs = toMillis(upper, "the join's upper bound", "negative");
  if (lowerMs > upperMs)
    throw new UsageError(`the join's lower bound, ${lower}, is above its upper bound, ${upper}; swap them`);
  return plan.addOperator({
    kind: "interval-join",
    inputs: sides.map(({ outlets }) => outlets),
    needsTime: true,
    stateLayout: `interval join ${lowerMs}ms to ${upperMs}ms`,
    create: (context) => new IntervalJoin(context, [sides[0].keyOf, sides[1].keyOf], lowerMs, upperMs, matching),
  });
}

interface Waiting {
  readonly time: number;
  readonly value: unknown;
  matched: boolean;
}

interface Side {
  readonly keyOf: KeyOf;
  /** In order of time. */
  readonly waiting: Table<Waiting[]>;
  /** Where its partners lie, from a record's own time. */
  readonly fromMs: number;
  readonly toMs: number;
  /** Once the watermark is this far past a record, any partner would be late. */
  readonly keepMs: number;
  readonly copier: Copier;
}

class IntervalJoin implements Operator {
  private readonly sides: readonly Side[];
  private readonly timers: Timers;
  private readonly output: Output;
  private readonly late: ReturnType<typeof lateHandler>;
  /** A record with no partner leaves at its own time, so the watermark must wait this long for it. */
  private readonly holdMs: number;

  constructor(
    private readonly context: OperatorContext,
    keysOf: readonly KeyOf[],
    lowerMs: number,
    upperMs: number,
    private readonly matching: Matching,
  ) {
    this.sides = SIDES.map((name, index) => {
      const [fromMs, toMs] = name === "left" ? [lowerMs, upperMs] : [-upperMs, -lowerMs];
      const waiting = context.keyed.table<Waiting[]>(name);
      return { keyOf: keysOf[index], waiting, fromMs, toMs, keepMs: Math.max(toMs, 0) + 1, copier: new Copier() };
    });
    this.timers = context.keyed.timers("expiry");
    this.output = context.output();
    this.late = lateHandler(context);
    this.holdMs = Math.max(...this.sides.map((side, index) => (matching.outer[index] ? side.keepMs : 0)));
  }

  nextDue(): number | undefined {
    return this.timers.next();
  }

  records({ values, times }: Batch, input: number): void {
    const { keyed, watermark } = this.context;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      const key = this.sides[input].keyOf(value);
      checkTimed(times[i]);
      if (times[i] < watermark) {
        this.late({ key: copyKey(key), side: SIDES[input], value }, times[i], 1);
      } else {
        keyed.select(key);
        this.add({ time: times[i], value, matched: false }, input);
      }
    }
  }

  watermark(time: number): boolean {
    for (let due = this.timers.takeDue(time); due !== undefined; due = this.timers.takeDue(time)) {
      this.expire(0, due);
      this.expire(1, due);
      if (this.context.congested) return false;
    }
    return true;
  }

  heldWatermark(): number {
    return (this.timers.next() ?? END_OF_TIME) - this.holdMs - 1;
  }

  private add(record: Waiting, input: number): void {
    const { waiting, fromMs, toMs, keepMs } = this.sides[input];
    const { time } = record;
    const others = this.sides[1 - input].waiting.get() ?? [];
    for (
      let at = firstFrom(others, time + fromMs, timeOf);
      at < others.length && others[at].time <= time + toMs;
      at++
    ) {
      const other = others[at];
      const left = input === 0 ? record : other;
      const right = input === 0 ? other : record;
      if (!this.matching.on(left.value, right.value)) continue;
      left.matched = right.matched = true;
      this.emit(left.value, right.value, Math.max(time, other.time));
    }

    const own = waiting.get();
    if (own === undefined) waiting.set([record]);
    else if (own[own.length - 1].time <= time) own.push(record);
    else own.splice(firstFrom(own, time, timeOf), 0, record);
    this.timers.set(time + keepMs);
  }

  private expire(input: number, due: number): void {
    const { waiting, keepMs } = this.sides[input];
    const records = waiting.get() ?? [];
    while (records.length > 0 && records[0].time + keepMs <= due) {
      const { time, value, matched } = records.shift()!;
      if (!matched && this.matching.outer[input])
        this.emit(input === 0 ? value : null, input === 1 ? value : null, time);
    }
    if (records.length === 0) waiting.delete();
  }

  private emit(left: unknown, right: unknown, time: number): void {
    const key = copyKey(this.context.keyed.key);
    this.output.push({ key, left: this.sides[0].copier.copy(left), right: this.sides[1].copier.copy(right) }, time);
  }
}

function timeOf(record: Waiting): number {
  return record.time;
}
