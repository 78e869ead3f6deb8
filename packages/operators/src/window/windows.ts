import { type Batch, describeLate, FatalError, type Key, type OperatorContext } from "#runtime";
import type { Fold } from "../aggregate/aggregate.js";
import { LATE_OUTPUT } from "../job/step.js";
import type { KeyOf } from "../transform/keying.js";

/**
 * The windows of one subtask: the part that knows where a record belongs and when a window is due. It
 * does not know whether time is event time or the wall clock (see drivers.ts), what an accumulator is
 * (a Fold), or what becomes of a result (a Fire).
 */
export interface Windows {
  records(batch: Batch): void;
  /** Fires and drops what is due at `time`. Returns false if it stopped because `pause` said so; call it again then. */
  advance(time: number, pause: () => boolean): boolean;
  /** No window is due before this time. Undefined if there is none. */
  nextDue(): number | undefined;
  /** Fires every window that is not yet due, with what it holds so far. */
  fireEarly(): void;
}

/** Emits one key's result for one window. It is given the accumulator to keep. */
export type Fire = (key: Key, start: number, end: number, accumulator: unknown, early: boolean) => void;

/** How what arrives gets into an accumulator. What arrives is either records or partial aggregates. */
export interface Intake {
  readonly keyOf: KeyOf;
  readonly first: (arrival: unknown) => unknown;
  readonly add: (accumulator: unknown, arrival: unknown) => unknown;
  /** How many records an arrival stands for. */
  readonly weigh: (arrival: unknown) => number;
}

/** What every kind of Windows is put together from. */
export interface WindowParts {
  readonly context: OperatorContext;
  readonly fold: Fold;
  readonly intake: Intake;
  readonly fire: Fire;
  readonly latenessMs: number;
  /** How far time had come in each subtask of the restored checkpoint. */
  readonly restoredTimes: readonly number[];
}

export function recordIntake(keyOf: KeyOf, { create, add }: Fold): Intake {
  return { keyOf, first: (value) => add(create(), value), add, weigh: () => 1 };
}

/** Gives the function that counts a late arrival and puts it on the side output. */
export function lateHandler(context: OperatorContext): (value: unknown, time: number, records: number) => void {
  const counter = context.counter("late");
  const output = context.output(LATE_OUTPUT);
  return (value, time, records) => {
    counter.value += records;
    context.example(() => describeLate(value, time, context.watermark));
    if (output.connected) output.push(value, time);
  };
}

export function checkTimed(time: number): void {
  if (Number.isFinite(time)) return;
  throw new FatalError(
    "a record with no event time reached a step that works in event time; what a processing-time timer emits has none",
  );
}
