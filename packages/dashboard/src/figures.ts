// Figures as short as a tile or an axis needs them.
import { moment, span } from "#runtime/figures";
import type { StepCounts } from "#runtime/protocol/status";

export { count, moment, percent, size, span } from "#runtime/figures";

const COMPACT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });

export const compact = (value: number): string => COMPACT.format(value);

const UNITS = [
  ["d", 86_400_000],
  ["h", 3_600_000],
  ["min", 60_000],
  ["s", 1000],
] as const;

/** The largest unit of which there are at least two in `ms`. */
export function unitFor(ms: number): (typeof UNITS)[number] {
  return UNITS.find(([, size]) => Math.abs(ms) >= 2 * size) ?? UNITS[3];
}

export function roughly(ms: number): string {
  const [unit, size] = unitFor(ms);
  return `${Number((ms / size).toFixed(Math.abs(ms) < 10 * size ? 1 : 0)).toLocaleString("en")} ${unit}`;
}

export function ago(time: number, now: number): string {
  return now - time < 1500 ? "just now" : `${roughly(now - time)} ago`;
}

export function lasting(job: { submittedAt: number; endedAt?: number }, now: number): string {
  return span(Math.max(0, (job.endedAt ?? now) - job.submittedAt));
}

export function watermarkText(watermark: StepCounts["watermark"]): string {
  return typeof watermark === "number" ? moment(watermark).replace(/\.\d+Z/, "Z") : (watermark ?? "–");
}

/** The random end of a worker's id. Its start is the time, and alike for workers that began together. */
export const workerName = (id: string): string => id.slice(-4);
