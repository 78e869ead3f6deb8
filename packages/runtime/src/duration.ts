import { UsageError } from "./errors.js";

const UNIT_MS = { ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 } as const;
type Unit = keyof typeof UNIT_MS;

/** Milliseconds, or a number with a unit: "250ms", "10s", "5m", "1.5h", "7d". */
export type Duration = number | `${number}${Unit}`;

/** Whole milliseconds of a duration. `what` names the setting in the error, as in "the window size". */
export function toMillis(
  duration: Duration | string,
  what: string,
  allow: "positive" | "zero" | "negative" = "zero",
): number {
  const parts = typeof duration === "string" ? /^(-?\d+(?:\.\d+)?)\s*(ms|s|m|h|d)?$/.exec(duration.trim()) : null;
  const exact = parts ? Number(parts[1]) * UNIT_MS[(parts[2] ?? "ms") as Unit] : duration;
  const millis = typeof exact === "number" ? Math.round(exact) : Number.NaN;
  const shown = typeof duration === "string" ? JSON.stringify(duration) : String(duration);
  if (!Number.isSafeInteger(millis) || Math.abs(millis - Number(exact)) > 1e-3) {
    throw new UsageError(`${what} is ${shown}; give whole milliseconds or a duration such as 250ms, 10s, 5m, 1h or 7d`);
  }
  if (allow === "positive" && millis <= 0) throw new UsageError(`${what} is ${shown}; make it longer than zero`);
  if (allow === "zero" && millis < 0) throw new UsageError(`${what} is ${shown}; it cannot be negative`);
  return millis;
}

/** The shortest exact spelling of a duration: 3600000 gives "1h". */
export function formatDuration(millis: number): string {
  const unit = (["d", "h", "m", "s"] as const).find((unit) => millis !== 0 && millis % UNIT_MS[unit] === 0) ?? "ms";
  return `${millis / UNIT_MS[unit]}${unit}`;
}
