import { BadValue, optionName, show } from "./bad-value.js";
import { startOfDay } from "./calendar.js";

export type DateOrder = "dmy" | "mdy" | "ymd";

/** A date and time as written: what the clock showed, and its offset from UTC if the text gives one. */
export interface WrittenTime {
  readonly wallMs: number;
  readonly offsetMs: number | undefined;
}

const LONGEST_TIME = 100;
const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)t?(\d\d)(\d\d)(\d\d)/;
const ZONE = String.raw`(?:\s*(z|utc?|gmt)?\s*(?:([+\-−])(\d\d?):?(\d\d)?)?(?:\s*\([^)]*\)|\[[^\]]*\])?)`;
const CLOCK = new RegExp(
  String.raw`^(.*?)(?:t|,?\s+(?:at\s+)?|:)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?(?:\s*([ap])\.?m\.?)?${ZONE}(\s\d{4})?$`,
);
const NUMERIC_DATE = /^(\d{4}|\d\d?)([-/.])\s?(\d\d?)\2\s?(\d{4}|\d\d?)\.?$/;
const DAY_FIRST = /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/\s]*(?<month>[a-z]{3,9})\.?,?[-/\s]*(?<year>\d{4}|\d\d)$/;
const MONTH_FIRST = /^(?<month>[a-z]{3,9})\.?[-/\s]+(?<day>\d\d?)(?:st|nd|rd|th)?,?[-/\s]+(?<year>\d{4})$/;

/** The order of day and month that a text proves, as 13/01/2024 does. */
export function dateOrderOf(text: string): DateOrder | undefined {
  const [, first, second] = /^(\d\d?)[-/.](\d\d?)[-/.]\d{4}\b/.exec(text) ?? [];
  if (Number(first) > 12 === Number(second) > 12) return undefined;
  return Number(first) > 12 ? "dmy" : "mdy";
}

/** Undefined if the text is no date at all. Throws a BadValue for one that is impossible or ambiguous. */
export function parseDateText(text: string, order: DateOrder | undefined): WrittenTime | undefined {
  if (text.length > LONGEST_TIME) return undefined;
  const spelled = text.toLowerCase().replace(WEEKDAY, "").replace(COMPACT, "$1-$2-$3t$4:$5:$6");
  const [, date = spelled, hour = 0, minute = 0, second = 0, fraction = "", half, utc, sign, ...rest] =
    CLOCK.exec(spelled) ?? [];
  const [offsetHours = 0, offsetMinutes = 0, trailingYear = ""] = rest;
  const dayMs = numericDate(date, order, text) ?? namedDate(date + trailingYear);
  if (dayMs === undefined) return undefined;
  const hours = half ? (Number(hour) % 12) + (half === "p" ? 12 : 0) : Number(hour);
  const possible = Number(hour) <= (half ? 12 : 23) && Number(minute) < 60 && Number(second) < 60;
  if (Number.isNaN(dayMs) || !possible || Number(offsetHours) > 18 || Number(offsetMinutes) > 59) {
    throw new BadValue(`${show(text)} is not a date and time that exists${order ? ` in the order ${order}` : ""}`);
  }
  const clockMs = ((hours * 60 + Number(minute)) * 60 + Number(second)) * 1000;
  const offsetMs = (sign === "+" ? 60_000 : -60_000) * (Number(offsetHours) * 60 + Number(offsetMinutes));
  return {
    wallMs: dayMs + clockMs + Number(fraction.slice(0, 3).padEnd(3, "0")),
    offsetMs: utc || sign ? offsetMs : undefined,
  };
}

function numericDate(date: string, order: DateOrder | undefined, text: string): number | undefined {
  const [, first, separator, second, third] = NUMERIC_DATE.exec(date) ?? [];
  if (!first || !second || !third) return undefined;
  if (first.length === 4 || order === "ymd") return startOfDay(fullYear(first), Number(second), Number(third));
  // Nobody writes the month first with dots. With a two-digit year, even the year's place is open.
  const evident = dateOrderOf(date) ?? (separator === "." || Number(first) === Number(second) ? "dmy" : undefined);
  const chosen = order ?? (third.length === 4 ? evident : undefined);
  if (!chosen) {
    const orders = third.length === 4 ? "dmy or mdy" : "dmy, mdy or ymd";
    throw new BadValue(`${show(text)} can be read as more than one date; set ${optionName("dateOrder")} to ${orders}`);
  }
  const [day, month] = chosen === "dmy" ? [first, second] : [second, first];
  return startOfDay(fullYear(third), Number(month), Number(day));
}

function namedDate(date: string): number | undefined {
  const parts = (DAY_FIRST.exec(date) ?? MONTH_FIRST.exec(date))?.groups;
  const month = parts ? MONTHS.findIndex((name) => name.startsWith(parts.month!)) + 1 : 0;
  return parts && month > 0 ? startOfDay(fullYear(parts.year!), month, Number(parts.day)) : undefined;
}

/** Two-digit years run from 1969 to 2068, as in POSIX. */
function fullYear(year: string): number {
  return Number(year) + (year.length === 4 ? 0 : Number(year) < 69 ? 2000 : 1900);
}
