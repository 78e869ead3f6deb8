import { BadValue, optionName, show } from "./bad-value.js";
import { DAY_MS, startOfDay, zoneNamed } from "./calendar.js";
import { type DateOrder, parseDateText } from "./date-text.js";
import { type Decimal, parseExactNumber } from "./number.js";

/** What a time written as a number counts. "excel" is a spreadsheet's days since 30 December 1899. */
export type TimeUnit = "s" | "ms" | "us" | "ns" | "excel";

/** How an input spells its values, so far as that is known. */
export interface Spelling {
  readonly decimal?: Decimal;
  readonly dateOrder?: DateOrder;
  readonly timeUnit?: TimeUnit;
  readonly timeZone?: string;
}

const LATEST_MS = 8.64e15;
const EXCEL_DAYS_TO_1970 = 25_569;
const COMPACT_DATE = /^((?:19|20)\d\d)(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])$/;

/** Reads times, whether numbers, text or Dates, as epoch milliseconds. */
export function timeReader({ decimal, dateOrder, timeUnit, timeZone }: Spelling): (value: unknown) => number {
  const zone = timeZone === undefined ? undefined : zoneNamed(timeZone);

  const fromWall = (wallMs: number, written: unknown): number => {
    if (!zone) return wallMs;
    const instants = zone(wallMs);
    if (instants.length === 1) return instants[0]!;
    const when = instants.length === 0 ? "never comes" : "comes twice";
    throw new BadValue(`${show(written)} ${when} in ${timeZone}, as the clocks change; write it with its offset`);
  };

  const fromNumber = (count: number): number => {
    const millis = timeUnit ? scaled(count, timeUnit) : evidentMillis(count);
    if (!(Math.abs(millis) <= LATEST_MS)) throw new BadValue(`${count} is outside the range of times`);
    return timeUnit === "excel" ? fromWall(millis, count) : millis;
  };

  const fromText = (text: string): number => {
    const trimmed = text.trim();
    const compact = timeUnit ? null : COMPACT_DATE.exec(trimmed);
    const counted = timeUnit !== undefined && /^\d+$/.test(trimmed);
    const spelled = compact ? compact.slice(1).join("-") : trimmed;
    const written = counted || /^1[0-8]\d{12}$|^\d{15,}$/.test(trimmed) ? undefined : parseDateText(spelled, dateOrder);
    if (written)
      return written.offsetMs === undefined ? fromWall(written.wallMs, text) : written.wallMs - written.offsetMs;
    if (/^-?\d[\d.,\s]*(e\+?\d+)?$/i.test(trimmed)) return fromNumber(parseExactNumber(trimmed, decimal));
    throw new BadValue(`${show(text)} is not a time; write epoch milliseconds or text such as 2024-03-01T10:02:03Z`);
  };

  return (value) => {
    if (typeof value === "number") return fromNumber(value);
    if (typeof value === "string") {
      const millis = zone && !value.endsWith("Z") ? Number.NaN : commonIsoTime(value);
      return Number.isNaN(millis) ? fromText(value) : millis;
    }
    if (typeof value === "bigint") return fromNumber(Number(value));
    if (value instanceof Date && !Number.isNaN(value.getTime())) return value.getTime();
    throw new BadValue(`${show(value)} is not a time`);
  };
}

function scaled(count: number, unit: TimeUnit): number {
  if (unit === "excel") return Math.round((count - EXCEL_DAYS_TO_1970) * DAY_MS);
  if (unit === "s") return Math.round(count * 1000);
  return Math.floor(count / (unit === "ms" ? 1 : unit === "us" ? 1e3 : 1e6));
}

/** Milliseconds, unless the number makes better sense in another unit. Small numbers, as in examples, pass. */
function evidentMillis(count: number): number {
  const size = Math.abs(count);
  if (size >= 1e11 && size < 1e13) return Math.floor(count);
  if (size < 1e8 && Number.isInteger(count)) return count;
  const doubt =
    size < 1e8
      ? "a spreadsheet's days, or seconds"
      : size < 1e11
        ? "seconds or milliseconds"
        : "milliseconds, microseconds or nanoseconds";
  throw new BadValue(`${count} may count ${doubt}; set ${optionName("timeUnit")} to s, ms, us, ns or excel`);
}

/** The fast path: 2024-03-01T10:02:03, with or without .456 and Z. NaN for anything else. */
function commonIsoTime(text: string): number {
  const length = text.charCodeAt(text.length - 1) === 0x5a ? text.length - 1 : text.length;
  if (length !== 19 && (length !== 23 || text[19] !== ".")) return Number.NaN;
  if (text[4] !== "-" || text[7] !== "-" || text[13] !== ":" || text[16] !== ":") return Number.NaN;
  const hour = digits(text, 11, 13);
  const minute = digits(text, 14, 16);
  const second = digits(text, 17, 19);
  if ((text[10] !== "T" && text[10] !== " ") || hour > 23 || minute > 59 || second > 59) return Number.NaN;
  const dayMs = startOfDay(digits(text, 0, 4), digits(text, 5, 7), digits(text, 8, 10));
  return dayMs + ((hour * 60 + minute) * 60 + second) * 1000 + digits(text, 20, length);
}

function digits(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = text.charCodeAt(at) - 0x30;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}
