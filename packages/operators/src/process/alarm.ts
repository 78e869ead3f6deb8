import type { Cancel, OperatorContext } from "#runtime";

/** How long work that found no room in the task's outputs waits before it tries again. */
const CONGESTED_RETRY_MS = 5;

/** One wake-up by the wall clock, kept at the earliest time that an operator has something to do. */
export class Alarm {
  private setFor = Number.POSITIVE_INFINITY;
  private unset: Cancel | undefined;

  constructor(
    private readonly context: OperatorContext,
    private readonly nextTime: () => number | undefined,
    private readonly ring: () => void,
  ) {}

  /** Call this whenever `nextTime` may have come closer. After ringing, the alarm arms itself. */
  arm(): void {
    const time = this.nextTime();
    if (time !== undefined) this.armFor(time);
  }

  /** As `arm`, for a caller that knows the new time. */
  armFor(time: number): void {
    if (time >= this.setFor) return;
    const { context } = this;
    this.unset?.();
    this.setFor = time;
    this.unset = context.at(context.congested ? Math.max(time, context.clock.now() + CONGESTED_RETRY_MS) : time, () => {
      this.setFor = Number.POSITIVE_INFINITY;
      this.ring();
      this.arm();
    });
  }

  /** Stops it for good. */
  cancel(): void {
    this.unset?.();
    this.setFor = Number.NEGATIVE_INFINITY;
  }
}
