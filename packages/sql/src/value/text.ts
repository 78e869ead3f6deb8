// Values to text and back, as CAST does it.
import { bitsOf, type SqlType, typeName } from "../type/type.js";
import { DAY_MS, floorTo } from "./calendar.js";
import { formatDecimal, parseDecimal, withinPrecision, wrap } from "./exact.js";
import { formatDate, formatTime, formatTimestamp, parseTime, parseTimestamp } from "./time-text.js";
import { UTC, type Zone } from "./zone.js";

/** Takes a value that is not NULL. The type it was made for says which kind. */
export type Convert<To = unknown> = (value: never) => To;

/** Lets NULL through a conversion, as `otherwise`. */
export function orNull<To, Null = null>(
  convert: Convert<To>,
  otherwise: Null = null as Null,
): (value: unknown) => To | Null {
  return (value) => (value === null || value === undefined ? otherwise : convert(value as never));
}

/** As Java writes a double: 1.0, 0.001, 1.0E7. */
function formatDouble(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  if (Object.is(value, -0)) return "-0.0";
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-3 && size < 1e7)) return Number.isInteger(value) ? `${value}.0` : String(value);
  const [digits, exponent] = value.toExponential().split("e");
  return `${digits.includes(".") ? digits : `${digits}.0`}E${Number(exponent)}`;
}

/** The double with the fewest digits that rounds to this 32-bit float. */
export function shortestFloat(value: number): number {
  for (let digits = 1; digits < 10 && value !== 0; digits++) {
    const short = Number(value.toPrecision(digits));
    if (Math.fround(short) === value) return short;
  }
  return value;
}

export function textWriter(type: SqlType, zone: Zone): Convert<string> {
  const inner = (of: SqlType): ((value: unknown) => string) => orNull(textWriter(of, zone), "NULL");
  switch (type.kind) {
    case "BOOLEAN":
      return (value: boolean) => (value ? "TRUE" : "FALSE");
    case "FLOAT":
      return (value: number) => formatDouble(shortestFloat(value));
    case "DOUBLE":
      return formatDouble;
    case "DECIMAL":
      return (digits: number) => formatDecimal(digits, type.scale);
    case "DATE":
      return formatDate;
    case "TIME":
      return (time: number) => formatTime(time, type.precision);
    case "TIMESTAMP":
      return (time: number) => formatTimestamp(time, type.precision);
    case "TIMESTAMP_LTZ":
      return (time: number) => formatTimestamp(zone.toWall(time), type.precision);
    case "INTERVAL":
      return (ms: number) => `${ms < 0 ? "-" : "+"}${Math.floor(Math.abs(ms) / DAY_MS)} ${formatTime(Math.abs(ms), 3)}`;
    case "MONTHS":
      return (n: number) =>
        `${n < 0 ? "-" : "+"}${Math.floor(Math.abs(n) / 12)}-${String(Math.abs(n) % 12).padStart(2, "0")}`;
    case "ARRAY": {
      const element = inner(type.element);
      return (items: unknown[]) => `[${items.map(element).join(", ")}]`;
    }
    case "MAP": {
      const [key, value] = [inner(type.key), inner(type.value)];
      return (map: Map<unknown, unknown>) => `{${Array.from(map, ([k, v]) => `${key(k)}=${value(v)}`).join(", ")}}`;
    }
    case "ROW": {
      const fields = type.fields.map((field) => inner(field.type));
      return (row: unknown[]) => `(${fields.map((write, i) => write(row[i])).join(", ")})`;
    }
    default:
      return String;
  }
}

const TRUTHS = new Map([
  ...["true", "t", "yes", "y", "1"].map((word) => [word, true] as const),
  ...["false", "f", "no", "n", "0"].map((word) => [word, false] as const),
]);
const DOUBLE_TEXT = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|Infinity|NaN)$/;

/** Reads text as a value of a type that is not composite. It throws if the text is no such value. */
export function textReader(type: SqlType, zone: Zone): (text: string) => unknown {
  if (type.kind === "STRING") return (text) => text;
  const read = readerOf(type, zone);
  return (text) => {
    const value = read(text.trim());
    if (value === undefined) throw notOfType(text, type);
    return value;
  };
}

export function notOfType(value: unknown, type: SqlType): TypeError {
  const kind = Array.isArray(value) ? "an array" : typeof value === "object" ? "an object" : String(value);
  const shown = typeof value === "string" ? JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value) : kind;
  return new TypeError(`${shown} is not a valid ${typeName(type)}`);
}

/** Drops the digits of a second that a type of this precision does not have. */
export function toPrecision(time: number, precision: number): number {
  return precision >= 3 ? time : floorTo(time, 10 ** (3 - precision));
}

function readerOf(type: SqlType, zone: Zone): (text: string) => unknown {
  const known = (time: number): number | undefined => (Number.isNaN(time) ? undefined : time);
  switch (type.kind) {
    case "BOOLEAN":
      return (text) => TRUTHS.get(text.toLowerCase());
    case "DOUBLE":
      return (text) => (DOUBLE_TEXT.test(text) ? Number(text) : undefined);
    case "FLOAT":
      return (text) => (DOUBLE_TEXT.test(text) ? Math.fround(Number(text)) : undefined);
    case "DECIMAL":
      return (text) => {
        const digits = parseDecimal(text, type.scale);
        return digits === undefined ? undefined : withinPrecision(digits, type.precision);
      };
    case "DATE":
      return (text) => known(floorTo(parseTimestamp(text), DAY_MS));
    case "TIME":
      return (text) => known(toPrecision(parseTime(text), type.precision));
    case "TIMESTAMP":
    case "TIMESTAMP_LTZ":
      return (text) => known(toPrecision(parseTimestamp(text, type.kind === "TIMESTAMP" ? UTC : zone), type.precision));
    default: {
      const bits = bitsOf(type);
      return (text) => {
        const value = /^-?\d{1,15}$/.test(text)
          ? Number(text) + 0
          : /e/i.test(text)
            ? undefined
            : parseDecimal(text, 0, "down");
        return value !== undefined && wrap(value, bits) === value ? value : undefined;
      };
    }
  }
}
