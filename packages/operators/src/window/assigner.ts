import { type Duration, formatDuration, toMillis, UsageError } from "#runtime";

/** A stretch of time in epoch milliseconds, from `start` up to but not including `end`. */
export interface TimeWindow {
  readonly start: number;
  readonly end: number;
}

/**
 * A series of windows that is the same for every key and runs through all of time. No two windows may
 * share an end, and one that ends later must not start earlier. All bounds are whole milliseconds.
 */
export interface WindowAssigner {
  /** The windows in words, such as "tumbling 1h". Saved state is restored only into windows of the same name. */
  readonly name: string;
  /** The first window whose end is after `time`. It starts after `time` if that falls between windows. */
  firstEndingAfter(time: number): TimeWindow;
  /** The stretch around `time` inside which no window starts or ends. Give this if, and only if, windows can overlap. */
  paneOf?(time: number): TimeWindow;
}

export interface Alignment {
  /** Shifts the windows, which otherwise line up with midnight UTC on 1 January 1970. */
  readonly offset?: Duration;
}

/** Windows of one size, each starting where the last one ended. */
export function tumbling(size: Duration, alignment: Alignment = {}): WindowAssigner {
  return sliding(size, size, alignment);
}

/** Windows of one size, of which one starts every `slide`. */
export function sliding(size: Duration, slide: Duration, alignment: Alignment = {}): WindowAssigner {
  const sizeMs = toMillis(size, "the window size", "positive");
  const slideMs = toMillis(slide, "the window slide", "positive");
  const offsetMs = offsetWithin(slideMs, alignment);
  const firstEndingAfter = (time: number): TimeWindow => {
    const end = floorTo(time, slideMs, offsetMs + sizeMs) + slideMs;
    return { start: end - sizeMs, end };
  };
  // Starts and ends cut each slide into at most two panes, however little the size and slide have in common.
  const paneOf = (time: number): TimeWindow => {
    const lastStart = floorTo(time, slideMs, offsetMs);
    const lastEnd = floorTo(time, slideMs, offsetMs + sizeMs);
    return { start: Math.max(lastStart, lastEnd), end: Math.min(lastStart, lastEnd) + slideMs };
  };
  const name =
    sizeMs === slideMs ? nameOf("tumbling", [sizeMs], offsetMs) : nameOf("sliding", [sizeMs, slideMs], offsetMs);
  return { name, firstEndingAfter, paneOf: sizeMs > slideMs ? paneOf : undefined };
}

/** Windows that share a start and grow by `step` until they reach `size`, then start over: the day so far, every hour. */
export function cumulating(size: Duration, step: Duration, alignment: Alignment = {}): WindowAssigner {
  const sizeMs = toMillis(size, "the window size", "positive");
  const stepMs = toMillis(step, "the window step", "positive");
  if (sizeMs % stepMs !== 0) {
    throw new UsageError(
      `the window size is ${formatDuration(sizeMs)}; make it a multiple of the step, ${formatDuration(stepMs)}`,
    );
  }
  const offsetMs = offsetWithin(sizeMs, alignment);
  return {
    name: nameOf("cumulating", [sizeMs, stepMs], offsetMs),
    firstEndingAfter: (time) => ({
      start: floorTo(time, sizeMs, offsetMs),
      end: floorTo(time, stepMs, offsetMs) + stepMs,
    }),
    paneOf: tumbling(stepMs, alignment).firstEndingAfter,
  };
}

/** The latest time, at or before `time`, that is a whole number of periods from `offsetMs`. Also right before 1970. */
function floorTo(time: number, periodMs: number, offsetMs: number): number {
  return Math.floor((time - offsetMs) / periodMs) * periodMs + offsetMs;
}

function offsetWithin(periodMs: number, { offset = 0 }: Alignment): number {
  const offsetMs = toMillis(offset, "the window offset", "negative");
  return offsetMs - floorTo(offsetMs, periodMs, 0);
}

function nameOf(kind: string, lengthsMs: number[], offsetMs: number): string {
  const offset = offsetMs === 0 ? "" : ` offset ${formatDuration(offsetMs)}`;
  return `${kind} ${lengthsMs.map(formatDuration).join(" by ")}${offset}`;
}
