import { UsageError } from "#runtime";

export const DAY_MS = 86_400_000;
const MONTH_DAYS = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

/** The start of a day in UTC, or NaN if the calendar has no such day. Months count from 1. */
export function startOfDay(year: number, month: number, day: number): number {
  const leapDay = month === 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (!(day >= 1 && day <= (MONTH_DAYS[month - 1] ?? 0) + leapDay)) return Number.NaN;
  // Counting years from March puts the leap day last.
  const years = month > 2 ? year : year - 1;
  const dayOfYear = Math.floor((153 * (month > 2 ? month - 3 : month + 9) + 2) / 5) + day - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return (years * 365 + leapDays + dayOfYear - 719_468) * DAY_MS;
}

/** The instants at which a zone's clocks show a time: none or two of them when the clocks change. */
export type Zone = (wallMs: number) => number[];

export function zoneNamed(timeZone: string): Zone {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  } catch {
    throw new UsageError(`there is no time zone ${JSON.stringify(timeZone)}; give a name such as Europe/Berlin`);
  }
  const offsetAt = (instant: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+\-−])(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant)) ?? [];
    return (sign === "+" ? 1000 : -1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
  // Asking Intl is slow, and records mostly come a day at a time.
  let day = Number.NaN;
  let offsets: number[] = [];
  return (wallMs) => {
    if (Math.floor(wallMs / DAY_MS) !== day) {
      day = Math.floor(wallMs / DAY_MS);
      offsets = [...new Set([offsetAt((day - 1) * DAY_MS), offsetAt((day + 2) * DAY_MS)])];
    }
    const instants = offsets.map((offset) => wallMs - offset);
    return instants.length === 1 ? instants : instants.filter((instant) => instant + offsetAt(instant) === wallMs);
  };
}
