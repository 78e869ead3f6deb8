import { END_OF_TIME, type Operator, type OperatorContext, START_OF_TIME } from "#runtime";
import { Alarm } from "../process/alarm.js";
import type { Windows } from "./windows.js";

/** Makes an operator of some windows by telling them the time. */
export type Driver = (
  context: OperatorContext,
  open: (restoredTimes: readonly number[]) => Windows,
  earlyEveryMs: number | undefined,
) => Operator;

/** Records carry their own times, and the watermark says how far time has come. */
export const byEventTime: Driver = (context, open, earlyEveryMs) => {
  const windows = open(context.restored.map((subtask) => subtask.watermark));
  const congested = (): boolean => context.congested;
  const early = earlyResults(context, windows, earlyEveryMs);
  return {
    open: () => early.arm(),
    records(batch) {
      windows.records(batch);
      early.arm();
    },
    watermark: (time) => windows.advance(time, congested),
    nextDue: () => windows.nextDue(),
    close: () => early.cancel(),
  };
};

/** A record's time is when it arrives, so none is ever late. What is open at the end of input fires then. */
export const byProcessingTime: Driver = (context, open, earlyEveryMs) => {
  const restoredTimes = context.restored.map((subtask) => subtask.state as number);
  const windows = open(restoredTimes);
  const congested = (): boolean => context.congested;
  const never = (): boolean => false;
  const early = earlyResults(context, windows, earlyEveryMs);
  /** The last millisecond that is over. It holds still if the wall clock jumps back. */
  let passed = Math.max(START_OF_TIME, ...restoredTimes);

  const alarm = new Alarm(
    context,
    () => (windows.nextDue() ?? END_OF_TIME) + 1,
    () => {
      passed = Math.max(passed, context.clock.now() - 1);
      windows.advance(passed, congested);
    },
  );
  const arm = (): void => {
    alarm.arm();
    early.arm();
  };
  return {
    open: arm,
    records({ values }) {
      const now = Math.max(passed + 1, context.clock.now());
      windows.records({ values, times: new Float64Array(values.length).fill(now) });
      arm();
    },
    // A checkpoint must not find a window half fired.
    flush: () => void windows.advance(passed, never),
    finish() {
      passed = END_OF_TIME;
      return windows.advance(passed, never);
    },
    snapshot: () => passed,
    close() {
      alarm.cancel();
      early.cancel();
    },
  };
};

/** Rings at every multiple of the interval on the wall clock, while any window is open. */
function earlyResults(context: OperatorContext, windows: Windows, everyMs: number | undefined): Alarm {
  return new Alarm(
    context,
    () =>
      everyMs === undefined || windows.nextDue() === undefined
        ? undefined
        : (Math.floor(context.clock.now() / everyMs) + 1) * everyMs,
    () => {
      // The next round says all that this one would have, so one that has no room is left out.
      if (!context.congested) windows.fireEarly();
    },
  );
}
