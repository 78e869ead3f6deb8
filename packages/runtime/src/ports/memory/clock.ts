import { MinHeap } from "../../state/min-heap.js";
import type { Cancel, Clock } from "../clock.js";

/** A clock that moves only when told to. Actions due at the same moment run in the order they were set. */
export class ManualClock implements Clock {
  private readonly moments = new MinHeap<undefined>();
  private readonly actions = new Map<number, Set<{ run: () => void }>>();
  private elapsedMs = 0;

  constructor(private readonly startTime = 0) {}

  now(): number {
    return this.startTime + Math.floor(this.elapsedMs);
  }

  elapsed(): number {
    return this.elapsedMs;
  }

  after(delayMs: number, action: () => void): Cancel {
    const moment = this.elapsedMs + Math.max(0, delayMs);
    const due = this.actions.get(moment) ?? new Set();
    if (!this.actions.has(moment)) {
      this.actions.set(moment, due);
      this.moments.push(moment, undefined);
    }
    const entry = { run: action };
    due.add(entry);
    return () => void due.delete(entry);
  }

  soon(action: () => void): void {
    this.after(0, action);
  }

  /** Moves to the next action and runs it. Returns false if none is due by `limitMs` of elapsed time. */
  step(limitMs = Number.POSITIVE_INFINITY): boolean {
    while (this.moments.size > 0 && this.moments.least <= limitMs) {
      const moment = this.moments.least;
      const due = this.actions.get(moment)!;
      for (const entry of due) {
        due.delete(entry);
        this.elapsedMs = moment;
        entry.run();
        return true;
      }
      this.actions.delete(moment);
      this.moments.pop();
    }
    return false;
  }

  /** Moves forward by `durationMs`, running every action that falls due on the way. */
  advance(durationMs: number): void {
    const target = this.elapsedMs + durationMs;
    while (this.step(target));
    this.elapsedMs = target;
  }
}
