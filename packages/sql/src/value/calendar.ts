// The proleptic Gregorian calendar, on wall-clock milliseconds.

export const UNIT_MS: Readonly<Record<string, number | undefined>> = {
  MILLISECOND: 1,
  SECOND: 1000,
  MINUTE: 60_000,
  HOUR: 3_600_000,
  DAY: 86_400_000,
  WEEK: 604_800_000,
};
export const UNIT_MONTHS: Readonly<Record<string, number | undefined>> = { MONTH: 1, QUARTER: 3, YEAR: 12 };
export const DAY_MS = 86_400_000;

export function floorMod(value: number, modulus: number): number {
  return value - Math.floor(value / modulus) * modulus;
}

export function floorTo(value: number, step: number): number {
  return Math.floor(value / step) * step;
}

/** Midnight of a date, with months from 1. Years are counted from March, which puts the leap day last. */
export function dateMs(year: number, month: number, day: number): number {
  const y = month <= 2 ? year - 1 : year;
  const dayOfYear = Math.floor((153 * (month + (month <= 2 ? 9 : -3)) + 2) / 5) + day - 1;
  return (y * 365 + Math.floor(y / 4) - Math.floor(y / 100) + Math.floor(y / 400) + dayOfYear - 719_468) * DAY_MS;
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

let lastMidnight = Number.NaN;
let lastDate: CivilDate;

/** Remembers its last answer, since a stream's rows mostly fall on the same day. */
export function civilDate(time: number): CivilDate {
  const midnight = floorTo(time, DAY_MS);
  if (midnight !== lastMidnight) {
    const date = new Date(midnight);
    lastDate = { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
    lastMidnight = midnight;
  }
  return lastDate;
}

/** Months since January of year 0. */
function monthIndex(time: number): number {
  const { year, month } = civilDate(time);
  return year * 12 + month - 1;
}

/** The 31st plus a month is the last day of a shorter one. */
export function addMonths(time: number, months: number): number {
  const index = monthIndex(time) + months;
  const [year, month] = [Math.floor(index / 12), floorMod(index, 12) + 1];
  return dateMs(year, month, Math.min(civilDate(time).day, daysInMonth(year, month))) + floorMod(time, DAY_MS);
}

/** Whole months from one time to another. */
export function monthsBetween(from: number, to: number): number {
  if (to < from) return 0 - monthsBetween(to, from);
  const months = monthIndex(to) - monthIndex(from);
  return addMonths(from, months) > to ? months - 1 : months;
}

/** 0 for Sunday. */
export function weekday(time: number): number {
  return floorMod(Math.floor(time / DAY_MS) + 4, 7);
}

export function dayOfYear(time: number): number {
  return Math.floor((time - dateMs(civilDate(time).year, 1, 1)) / DAY_MS) + 1;
}

/** The start of the unit of time that `time` is in. Weeks start on Sunday, as in Flink. */
export function startOf(unit: string, time: number): number {
  if (unit === "WEEK") return floorTo(time, DAY_MS) - weekday(time) * DAY_MS;
  const months = UNIT_MONTHS[unit];
  if (months === undefined) return floorTo(time, UNIT_MS[unit]!);
  const { year, month } = civilDate(time);
  return dateMs(year, floorTo(month - 1, months) + 1, 1);
}

/** What EXTRACT gives for each unit. */
export const TIME_FIELDS: Readonly<Record<string, (time: number) => number>> = {
  YEAR: (time) => civilDate(time).year,
  QUARTER: (time) => Math.ceil(civilDate(time).month / 3),
  MONTH: (time) => civilDate(time).month,
  // An ISO week belongs to the year of its Thursday.
  WEEK: (time) => Math.ceil(dayOfYear(time + (3 - ((weekday(time) + 6) % 7)) * DAY_MS) / 7),
  DAY: (time) => civilDate(time).day,
  DOY: dayOfYear,
  DOW: (time) => weekday(time) + 1,
  ISODOW: (time) => weekday(time) || 7,
  HOUR: (time) => Math.floor(floorMod(time, DAY_MS) / 3_600_000),
  MINUTE: (time) => Math.floor(floorMod(time, 3_600_000) / 60_000),
  SECOND: (time) => Math.floor(floorMod(time, 60_000) / 1000),
  MILLISECOND: (time) => floorMod(time, 1000),
  EPOCH: (time) => Math.floor(time / 1000),
};
