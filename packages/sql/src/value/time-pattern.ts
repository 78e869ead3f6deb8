// Java's date and time patterns, such as yyyy-MM-dd'T'HH:mm:ss.SSS'Z', in English.
import { Mistake } from "../syntax/place.js";
import { dayOfYear, daysInMonth, floorMod, TIME_FIELDS, weekday } from "./calendar.js";
import { checkedDate, checkedTime, digitsAt, pad, parseOffset } from "./time-text.js";

const MONTHS = "January February March April May June July August September October November December".split(" ");
const WEEKDAYS = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday".split(" ");

/** Where each field is kept while a text is read. */
const SLOT = { year: 0, month: 1, day: 2, hour: 3, minute: 4, second: 5, millis: 6, half: 7, offset: 8, unused: 9 };

/** A run of one letter, or literal text. */
type Piece =
  | { readonly kind: "text"; readonly text: string }
  | {
      readonly kind: "number";
      readonly slot: number;
      readonly width: number;
      readonly base: number;
      of(time: number): number;
    }
  | { readonly kind: "name"; readonly slot: number; readonly names: readonly string[]; of(time: number): number }
  | { readonly kind: "fraction"; readonly width: number }
  | { readonly kind: "offset"; readonly zero: string; readonly separator: string | undefined };

function piecesOf(pattern: string): Piece[] {
  return Array.from(pattern.matchAll(/'((?:[^']|'')*)'|([a-zA-Z])\2*|[\s\S]/g), ([run, quoted, letter]): Piece => {
    if (letter) return fieldPiece(letter, run.length, pattern);
    if (run === "'")
      throw new Mistake(`a quote is not closed in the time pattern ${pattern}; in SQL, write ''T'' for 'T'`);
    if (run === "[") throw new Mistake(`optional parts are not supported in the time pattern ${pattern}; use COALESCE`);
    return { kind: "text", text: quoted === undefined ? run : quoted.replaceAll("''", "'") || "'" };
  });
}

function fieldPiece(letter: string, width: number, pattern: string): Piece {
  const { YEAR, MONTH, DAY, HOUR, MINUTE, SECOND } = TIME_FIELDS;
  const number = (slot: number, of: (time: number) => number, base = 0): Piece => ({
    kind: "number",
    slot,
    width,
    base,
    of,
  });
  const spelt = (names: string[]): string[] => (width > 3 ? names : names.map((name) => name.slice(0, 3)));
  switch (letter) {
    case "y":
    case "u":
      return width === 2 ? number(SLOT.year, (time) => YEAR(time) % 100, 2000) : number(SLOT.year, YEAR);
    case "M":
      if (width < 3) return number(SLOT.month, MONTH);
      return { kind: "name", slot: SLOT.month, names: spelt(MONTHS), of: (time) => MONTH(time) - 1 };
    case "d":
      return number(SLOT.day, DAY);
    case "D":
      return number(SLOT.unused, dayOfYear);
    case "E":
      return { kind: "name", slot: SLOT.unused, names: spelt(WEEKDAYS), of: weekday };
    case "H":
      return number(SLOT.hour, HOUR);
    case "h":
      return number(SLOT.hour, (time) => HOUR(time) % 12 || 12);
    case "a":
      return { kind: "name", slot: SLOT.half, names: ["AM", "PM"], of: (time) => (HOUR(time) < 12 ? 0 : 1) };
    case "m":
      return number(SLOT.minute, MINUTE);
    case "s":
      return number(SLOT.second, SECOND);
    case "S":
      return { kind: "fraction", width };
    case "X":
      return { kind: "offset", zero: "Z", separator: [undefined, "", ":"][Math.min(width, 3) - 1] };
    case "Z":
      return { kind: "offset", zero: "+0000", separator: "" };
    default:
      throw new Mistake(
        `the letter ${letter} is not supported in the time pattern ${pattern}; use y, M, d, D, E, H, h, a, m, s, S, X or Z, and quote plain text, as in ''T''`,
      );
  }
}

export function timeFormatter(pattern: string): (wall: number, offsetMs: number) => string {
  const pieces = piecesOf(pattern);
  return (wall, offsetMs) => {
    let text = "";
    for (const piece of pieces) {
      if (piece.kind === "text") text += piece.text;
      else if (piece.kind === "number") text += pad(piece.of(wall), piece.width);
      else if (piece.kind === "name") text += piece.names[piece.of(wall)];
      else if (piece.kind === "fraction")
        text += pad(floorMod(wall, 1000), 3).padEnd(piece.width, "0").slice(0, piece.width);
      else if (offsetMs === 0) text += piece.zero;
      else {
        const minutes = Math.abs(offsetMs) / 60_000;
        text += (offsetMs < 0 ? "-" : "+") + pad(Math.floor(minutes / 60), 2);
        if (piece.separator !== undefined) text += piece.separator + pad(minutes % 60, 2);
      }
    }
    return text;
  };
}

export interface TimeParser {
  /** The wall-clock time that the text spells, or NaN. */
  parse(text: string): number;
  /** The offset in the text last parsed, or NaN if the pattern has none. */
  offsetMs(): number;
}

const OFFSET = /Z|[+-]\d\d(?::?\d\d)?/y;

export function timeParser(pattern: string): TimeParser {
  const pieces = piecesOf(pattern);
  if (/D/.test(pattern.replace(/'[^']*'/g, ""))) {
    throw new Mistake(
      `D, the day of the year, cannot be read in the time pattern ${pattern}; the day of the month is d`,
    );
  }
  // Every text that is read sets the same slots, so the others keep these defaults.
  const fields = Float64Array.of(1970, 1, 1, 0, 0, 0, 0, 0, Number.NaN, 0);
  const readers = pieces.map((piece) => readerOf(piece, fields));
  const layout = fixedLayout(pieces);
  const read = (text: string): boolean => {
    let at = 0;
    for (let i = 0; i < readers.length && at >= 0; i++) at = readers[i](text, at);
    return at === text.length;
  };
  return {
    offsetMs: () => fields[SLOT.offset],
    parse(text) {
      if (!(layout ? readFixed(text, layout, fields) : read(text))) return Number.NaN;
      // Java reads the 31st of a shorter month as its last day.
      const day = fields[2] <= 31 ? Math.min(fields[2], daysInMonth(fields[0], fields[1])) : Number.NaN;
      const hour = fields[SLOT.half] > 0 ? (fields[3] % 12) + (fields[SLOT.half] - 1) * 12 : fields[3];
      return checkedDate(fields[0], fields[1], day) + checkedTime(hour, fields[4], fields[5], fields[6]);
    },
  };
}

/** For a pattern of fixed width, as most are: per character, its code, or for a digit -1 - its slot. */
function fixedLayout(pieces: readonly Piece[]): Int32Array | undefined {
  const codes: number[] = [];
  for (const piece of pieces) {
    if (piece.kind === "text") codes.push(...piece.text.split("").map((unit) => unit.charCodeAt(0)));
    else if (piece.kind === "fraction" && piece.width === 3) codes.push(...Array(3).fill(-1 - SLOT.millis));
    else if (piece.kind !== "number" || piece.width === 1 || piece.base !== 0) return undefined;
    else codes.push(...Array(piece.width).fill(-1 - piece.slot));
  }
  return Int32Array.from(codes);
}

function readFixed(text: string, layout: Int32Array, fields: Float64Array): boolean {
  if (text.length !== layout.length) return false;
  for (let i = 0, value = 0, previous = 0; i < layout.length; previous = layout[i++]) {
    const code = text.charCodeAt(i);
    const wanted = layout[i];
    if (wanted >= 0 ? code !== wanted : code < 48 || code > 57) return false;
    if (wanted >= 0) continue;
    value = (wanted === previous ? value * 10 : 0) + code - 48;
    fields[-1 - wanted] = value;
  }
  return true;
}

/** A reader stores its field and returns where the next piece starts, or -1. */
function readerOf(piece: Piece, fields: Float64Array): (text: string, at: number) => number {
  const store = (slot: number, value: number, next: number): number => {
    fields[slot] = value;
    return Number.isNaN(value) ? -1 : next;
  };
  switch (piece.kind) {
    case "text":
      return (text, at) => (text.startsWith(piece.text, at) ? at + piece.text.length : -1);
    case "number":
      return (text, at) => {
        let width = piece.width;
        while (piece.width === 1 && width < 4 && digitsAt(text, at + width, 1) >= 0) width++;
        return store(piece.slot, piece.base + digitsAt(text, at, width), at + width);
      };
    case "fraction":
      return (text, at) =>
        store(SLOT.millis, Math.floor((digitsAt(text, at, piece.width) * 1000) / 10 ** piece.width), at + piece.width);
    case "name":
      return (text, at) => {
        const index = piece.names.findIndex((name) => text.startsWith(name, at));
        return index < 0 ? -1 : store(piece.slot, index + 1, at + piece.names[index].length);
      };
    case "offset":
      return (text, at) => {
        OFFSET.lastIndex = at;
        const found = OFFSET.exec(text);
        return found ? store(SLOT.offset, parseOffset(found[0]), OFFSET.lastIndex) : -1;
      };
  }
}
