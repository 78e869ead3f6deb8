// Dates and times in their standard spellings.
import { civilDate, DAY_MS, dateMs, daysInMonth, floorMod } from "./calendar.js";
import { UTC, type Zone } from "./zone.js";

export const pad = (value: number, width: number): string => String(value).padStart(width, "0");

export function formatDate(time: number): string {
  const { year, month, day } = civilDate(time);
  return `${pad(year, 4)}-${pad(month, 2)}-${pad(day, 2)}`;
}

/** With `digits` after the point, or as few as are needed. */
export function formatTime(time: number, digits: number | "fewest"): string {
  const ms = floorMod(time, DAY_MS);
  const seconds = Math.floor(ms / 1000);
  const millis = pad(ms % 1000, 3);
  const fraction = digits === "fewest" ? millis.replace(/0+$/, "") : millis.padEnd(digits, "0").slice(0, digits);
  const clock = `${pad(Math.floor(seconds / 3600), 2)}:${pad(Math.floor(seconds / 60) % 60, 2)}:${pad(seconds % 60, 2)}`;
  return fraction ? `${clock}.${fraction}` : clock;
}

export function formatTimestamp(time: number, digits: number | "fewest", separator = " "): string {
  return formatDate(time) + separator + formatTime(time, digits);
}

/** NaN if there is no such date. */
export function checkedDate(year: number, month: number, day: number): number {
  return month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month)
    ? dateMs(year, month, day)
    : Number.NaN;
}

/** NaN if there is no such time of day. */
export function checkedTime(hour: number, minute: number, second: number, millis: number): number {
  return hour < 24 && minute < 60 && second < 60 ? ((hour * 60 + minute) * 60 + second) * 1000 + millis : Number.NaN;
}

/** The number that `count` digits spell, or NaN. */
export function digitsAt(text: string, at: number, count: number): number {
  let value = 0;
  for (let i = at; i < at + count; i++) {
    const digit = text.charCodeAt(i) - 48;
    if (!(digit >= 0 && digit <= 9)) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}

const TIME = /^(\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d{0,9}))?)?$/;
const TIMESTAMP = /^(\d{4})-(\d\d?)-(\d\d?)(?:[ T]([\d:.]+)(Z|[+-]\d\d(?::?\d\d)?)?)?$/;

/** NaN for text that is not a time of day. */
export function parseTime(text: string): number {
  const [, hour, minute, second = 0, fraction = ""] = TIME.exec(text) ?? [];
  return checkedTime(Number(hour), Number(minute), Number(second), Number(fraction.padEnd(3, "0").slice(0, 3)));
}

/** Reads a date with an optional time, in `zone` unless the text has an offset of its own. NaN if it cannot. */
export function parseTimestamp(text: string, zone: Zone = UTC): number {
  let time = commonTimestamp(text);
  if (Number.isNaN(time)) {
    const [, year, month, day, clock, offset] = TIMESTAMP.exec(text) ?? [];
    time = checkedDate(Number(year), Number(month), Number(day)) + (clock ? parseTime(clock) : 0);
    if (offset) return time - parseOffset(offset);
  }
  return Number.isNaN(time) ? time : zone.toInstant(time);
}

export function parseOffset(text: string): number {
  if (text === "Z") return 0;
  const minutes = digitsAt(text, 1, 2) * 60 + (text.length > 3 ? digitsAt(text, text.length - 2, 2) : 0);
  return (text[0] === "-" ? -minutes : minutes) * 60_000;
}

/** The fast path, for "2024-03-01 10:02:03" with or without three more digits. */
function commonTimestamp(text: string): number {
  if (text.length !== 19 && (text.length !== 23 || text[19] !== ".")) return Number.NaN;
  const shaped = text[4] === "-" && text[7] === "-" && text[13] === ":" && text[16] === ":";
  if (!shaped || (text[10] !== " " && text[10] !== "T")) return Number.NaN;
  const millis = text.length === 23 ? digitsAt(text, 20, 3) : 0;
  return (
    checkedDate(digitsAt(text, 0, 4), digitsAt(text, 5, 2), digitsAt(text, 8, 2)) +
    checkedTime(digitsAt(text, 11, 2), digitsAt(text, 14, 2), digitsAt(text, 17, 2), millis)
  );
}
