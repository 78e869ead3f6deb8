import { UsageError } from "#runtime";
import type { TimeWindow, WindowAssigner } from "./assigner.js";

const DAY_MS = 86_400_000;
/** Asking Intl is slow, so days are remembered: about ten years of them. */
const REMEMBERED_DAYS = 4096;

/** One window for each day in an IANA time zone, from local midnight. A day lasts 23 or 25 hours when the clocks change. */
export function calendarDays(timeZone: string): WindowAssigner {
  const offsetAt = zoneOffsets(timeZone);
  const midnights = new Map<number, number>();

  /** The first instant of a local day, counted from 1970. Midnight itself may be skipped, or come twice. */
  const startOf = (day: number): number => {
    const known = midnights.get(day);
    if (known !== undefined) return known;
    const local = day * DAY_MS;
    const candidates = [local - offsetAt(local - DAY_MS), local - offsetAt(local + DAY_MS)];
    const start = Math.min(...candidates.filter((time) => time + offsetAt(time) >= local));
    if (midnights.size === REMEMBERED_DAYS) midnights.clear();
    midnights.set(day, start);
    return start;
  };

  return {
    name: `days in ${timeZone}`,
    firstEndingAfter(time: number): TimeWindow {
      let day = Math.floor(time / DAY_MS) - 1;
      while (startOf(day + 1) <= time) day++;
      return { start: startOf(day), end: startOf(day + 1) };
    },
  };
}

/** Gives how many milliseconds the zone's clocks are ahead of UTC at an instant. */
function zoneOffsets(timeZone: string): (time: number) => number {
  let format: Intl.DateTimeFormat;
  try {
    // String(): without a zone, Intl would fall back on the machine's.
    format = new Intl.DateTimeFormat("en-US", { timeZone: String(timeZone), timeZoneName: "longOffset" });
  } catch {
    throw new UsageError(
      `the time zone ${JSON.stringify(timeZone)} is unknown; give a name such as "Europe/Paris" or "UTC"`,
    );
  }
  return (time) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] = /GMT(?:(\D)(\d+):(\d+)(?::(\d+))?)?/.exec(
      format.format(time),
    )!;
    return (sign === "+" ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}
