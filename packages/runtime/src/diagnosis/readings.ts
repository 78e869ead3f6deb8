import type { KeysReading, Reading } from "../protocol/messages.js";
import { SourceOperator } from "../source/source-operator.js";
import type { Chain } from "../task/chain.js";
import type { Meter } from "./meter.js";

/** How each step of one subtask is doing. Call it between the task's turns. */
export function readingsOf(chain: Chain, meter: Meter, keys: readonly KeysReading[]): Reading[] {
  const task = { totalMs: meter.settle(), idleMs: meter.idle.ms, blockedMs: meter.blocked.ms };
  return chain.stations.map((station) => {
    const { id, subtask, totals, watermark, keyed, operator, working, waiting, examples } = station;
    return {
      step: id,
      subtask,
      totals,
      watermark,
      stateEntries: keyed.size,
      shedding: keyed.shedding,
      // There is no operator yet while the chain opens, or if that failed.
      nextDue: operator?.nextDue?.(),
      time: { ...task, workingMs: working.ms, waitingMs: waiting.ms },
      splits: operator instanceof SourceOperator ? operator.reading() : undefined,
      examples: examples.take(),
      keys: station === chain.head ? keys : undefined,
    };
  });
}
