import type { Reading, TimeSpent } from "../protocol/messages.js";
import type { Load } from "../protocol/status.js";

/** How one subtask of a step spent a stretch of time. All but the last are shares of it. */
export interface Usage extends Load {
  /** The part of `busy` spent waiting for the step's writes or calls. */
  readonly waiting: number;
  /** Its task had input, and room for output. */
  readonly occupied: number;
  readonly busyMsPerRecord: number;
}

export function usageBetween(before: Reading, after: Reading): Usage {
  const spent = (field: keyof TimeSpent): number => after.time[field] - before.time[field];
  const share = (ms: number): number => (spent("totalMs") > 0 ? Math.round((1000 * ms) / spent("totalMs")) / 1000 : 0);
  const busyMs = spent("workingMs") + spent("waitingMs");
  const handled = ({ totals }: Reading): number => totals.recordsIn + totals.recordsOut;
  return {
    busy: share(busyMs),
    backPressure: share(spent("blockedMs")),
    waiting: share(spent("waitingMs")),
    occupied: share(spent("totalMs") - spent("idleMs") - spent("blockedMs")),
    busyMsPerRecord: busyMs / Math.max(1, handled(after) - handled(before)),
  };
}
