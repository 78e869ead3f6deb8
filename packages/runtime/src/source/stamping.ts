import { inspect } from "node:util";
import { formatDuration } from "../duration.js";
import { describeThrown } from "../failure.js";
import { type Batch, NO_TIME } from "../operator/batch.js";
import type { Chunk, SourceSettings, Unreadable } from "./source.js";

/** The range of a Date. */
const MAX_TIME = 8.64e15;
const DEFAULT_MAX_FUTURE_MS = 86_400_000;

/**
 * Gives each record of a chunk its event time. Records with no usable time are added to `bad` instead.
 * `now` is the wall clock for a live source, and undefined for a bounded one.
 */
export function stamp(
  chunk: Chunk<unknown>,
  settings: SourceSettings,
  now: number | undefined,
  bad: Unreadable[],
): Batch {
  const { values } = chunk;
  const { time: timeOf, maxFutureMs = DEFAULT_MAX_FUTURE_MS } = settings;
  const times = new Float64Array(values.length);
  if (!timeOf && !chunk.times) return { values, times: times.fill(NO_TIME) };
  const latest = now === undefined ? MAX_TIME : Math.min(MAX_TIME, now + maxFutureMs);

  let good = 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    let reason: string;
    try {
      const given = timeOf ? timeOf(value) : chunk.times![i];
      const time = typeof given === "number" ? given : given instanceof Date ? given.getTime() : NO_TIME;
      if (time >= -MAX_TIME && time <= latest) {
        if (good < i) values[good] = value;
        times[good++] = Math.floor(time);
        continue;
      }
      reason =
        Math.abs(time) <= MAX_TIME
          ? `its time, ${new Date(time).toISOString()}, is more than ${formatDuration(maxFutureMs)} ahead of the clock; raise maxFuture if that is right`
          : `its time is ${show(given)}; the source's \`time\` must give epoch milliseconds or a Date`;
    } catch (thrown) {
      reason = `the source's \`time\` function threw ${describeThrown(thrown)}`;
    }
    bad.push({
      ...(chunk.locate?.(i) ?? { position: `the record ${show(value)}`, raw: Buffer.from(inspect(value)) }),
      reason,
    });
  }
  if (good === values.length) return { values, times };
  return { values: values.slice(0, good), times: times.subarray(0, good) };
}

function show(value: unknown): string {
  return inspect(value, {
    depth: 1,
    breakLength: Number.POSITIVE_INFINITY,
    maxStringLength: 60,
    maxArrayLength: 5,
  }).slice(0, 200);
}
