/** Undoes a subscription or a timer. Calling it again does nothing. */
export type Cancel = () => void;

/** The only source of time and of scheduling, so that a simulation can own both. */
export interface Clock {
  /** Wall-clock time in epoch milliseconds. It may jump. */
  now(): number;
  /** Milliseconds since some fixed moment, with fractions. It never goes back; use it for timeouts. */
  elapsed(): number;
  /** Calls `action` once, after about `delayMs`, and never before this call has returned. */
  after(delayMs: number, action: () => void): Cancel;
  /** Calls `action` as soon as waiting input and output have had their turn. */
  soon(action: () => void): void;
}

/** setTimeout fires at once when given more than this. */
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;

export const systemClock: Clock = {
  now: () => Date.now(),
  elapsed: () => performance.now(),
  after(delayMs, action) {
    let timer: ReturnType<typeof setTimeout>;
    const wait = (leftMs: number): void => {
      timer =
        leftMs > LONGEST_TIMEOUT_MS
          ? setTimeout(wait, LONGEST_TIMEOUT_MS, leftMs - LONGEST_TIMEOUT_MS)
          : setTimeout(action, Math.max(0, leftMs));
    };
    wait(delayMs);
    return () => clearTimeout(timer);
  },
  soon: (action) => void setImmediate(action),
};

export function sleep(clock: Clock, delayMs: number): Promise<void> {
  return new Promise((resolve) => clock.after(delayMs, resolve));
}

/** Calls `action` again and again, `periodMs` apart, until cancelled. */
export function every(clock: Clock, periodMs: number, action: () => void): Cancel {
  const tick = (): void => {
    cancel = clock.after(periodMs, tick);
    action();
  };
  let cancel = clock.after(periodMs, tick);
  return () => cancel();
}
