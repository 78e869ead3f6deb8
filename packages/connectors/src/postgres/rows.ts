import { FatalError } from "#runtime";
import { toJson } from "../format/json-text.js";
import { brief } from "../remote/pending.js";
import { utcText } from "./instant.js";
import type { Column, Table } from "./table.js";

/** How values reach a type of column. */
interface Cell {
  /** What the column takes, for the error. */
  readonly takes: string;
  /** The value as an item of an array literal, or undefined if Postgres would not read it into the column. */
  encode(value: unknown): string | undefined;
}

/**
 * Returns a function that turns records into one text for each column: its values as the items of an array literal.
 * It refuses what Postgres would, as far as types tell, because a row that is refused later is already in a
 * checkpoint and blocks the job.
 */
export function rowsEncoder(table: Table): (records: readonly unknown[]) => string[] {
  const encoders = table.columns.map((column) => columnEncoder(table, column));
  return (records) => {
    const odd = records.findIndex((record) => typeof record !== "object" || record === null);
    if (odd < 0) return encoders.map((encode) => (records as Row[]).map(encode).join(","));
    throw new FatalError(
      `the Postgres table "${table.name}" was sent ${brief(records[odd])}; map records to objects first`,
    );
  };
}

type Row = Readonly<Record<string, unknown>>;

function columnEncoder(table: Table, column: Column): (row: Row) => string {
  const cell = column.category === "A" ? arrayOf(column) : cellOf(column);
  const whenAbsent = column.notNull || table.key.includes(column.name) ? undefined : "NULL";
  return (row) => {
    const value = row[column.name];
    const absent = value === null || value === undefined;
    const item = absent ? whenAbsent : cell.encode(value);
    if (item !== undefined) return item;
    const takes = absent ? "a value in every row" : cell.takes;
    throw new FatalError(
      `column "${column.name}" (${column.type}) of the Postgres table "${table.name}" takes ${takes}, but a record has ${brief(value)}; convert or filter such records before the sink`,
    );
  };
}

function cellOf(column: Column): Cell {
  if (column.labels.length > 0) {
    return textWhere(`one of ${column.labels.join(", ")}`, (text) => column.labels.includes(text));
  }
  // Postgres adds the size of a length word to the lengths and precisions in its catalogue.
  const modifier = column.modifier - 4;
  switch (column.base) {
    case "int2":
    case "int4":
    case "int8":
      return integer(8 * Number(column.base.at(-1)));
    case "float4":
      return decimal("a number that fits 32 bits", (size) => size > 1e-45 && size < 3.4028235e38);
    case "float8":
      return decimal("a number that fits 64 bits", (size) => size > 0 && size < Infinity);
    case "numeric":
      return modifier < 0 ? decimal("a number", () => true) : fixedPoint(modifier >> 16, (modifier << 21) >> 21);
    case "bool":
      return { takes: "true or false", encode: (value) => (typeof value === "boolean" ? String(value) : undefined) };
    case "date":
    case "timestamp":
    case "timestamptz":
      return { takes: "epoch milliseconds, a Date or ISO 8601 text", encode: utcText };
    case "time":
      return TIME_OF_DAY;
    case "interval":
      return INTERVAL;
    case "bytea":
      return BYTES;
    case "json":
    case "jsonb":
      return JSON_VALUE;
    case "uuid":
      return textWhere("a UUID", (text) => /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i.test(text));
    default: {
      const limited = modifier >= 0 && (column.base === "varchar" || column.base === "bpchar");
      if (!limited) return textWhere("text with no NUL character", () => true);
      const fits = (text: string) => text.length <= modifier || [...text].length <= modifier;
      return textWhere(`text of at most ${modifier} characters, none of them NUL`, fits);
    }
  }
}

function inQuotes(text: string): string {
  return `"${/["\\]/.test(text) ? text.replace(/["\\]/g, "\\$&") : text}"`;
}

function textWhere(takes: string, fits: (text: string) => boolean): Cell {
  return {
    takes,
    encode(value) {
      const text = typeof value === "number" || typeof value === "bigint" ? String(value) : value;
      if (typeof text !== "string" || text.includes("\0") || !fits(text)) return undefined;
      return inQuotes(text.toWellFormed());
    },
  };
}

function integer(bits: number): Cell {
  const limit = 2 ** (bits - 1);
  return {
    takes: `a whole number that fits ${bits} bits`,
    encode(value) {
      if (Number.isSafeInteger(value)) return Number(value) >= -limit && Number(value) < limit ? `${value}` : undefined;
      const digits = typeof value === "string" && /^-?\d{1,19}$/.test(value);
      const whole = digits || Number.isInteger(value) ? BigInt(value as string | number) : value;
      return typeof whole === "bigint" && whole >= -limit && whole < limit ? `${whole}` : undefined;
    },
  };
}

/** Text goes through as it is, so that decimals stay exact. */
function decimal(takes: string, fits: (size: number) => boolean, infinite = true): Cell {
  return {
    takes,
    encode(value) {
      const spelled = typeof value === "string" && /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,3})?$/i.test(value);
      if (!spelled && typeof value !== "number" && typeof value !== "bigint") return undefined;
      const size = Math.abs(Number(value));
      // Text may be too large or too small for a double, and is then neither infinite nor zero.
      const zero = size === 0 && !(spelled && /^[^e]*[1-9]/i.test(value));
      const endless = size === Infinity && typeof value === "number";
      return zero || Number.isNaN(size) || (endless ? infinite : fits(size)) ? `${value}` : undefined;
    },
  };
}

function fixedPoint(precision: number, scale: number): Cell {
  const limit = 10 ** (precision - scale);
  // A double cannot tell the largest values of a wide column from the limit; Postgres judges those.
  const fits = (size: number) => (precision > 15 ? size <= limit : size < limit - 10 ** -scale / 2);
  return decimal(`a number below ${limit}`, fits, false);
}

/** Postgres's own limit. */
const MAX_DIMENSIONS = 6;

function arrayOf(column: Column): Cell {
  const element = cellOf(column);
  const delimiter = column.base === "box" ? ";" : ",";
  /** `sizes` has the length of the first array at each depth, which the others must match. */
  const literalOf = (value: unknown, sizes: readonly number[]): string | undefined => {
    if (sizes.length === 0) return value === null || value === undefined ? "NULL" : element.encode(value);
    if (!Array.isArray(value) || value.length !== sizes[0]) return undefined;
    const items = Array.from(value, (item) => literalOf(item, sizes.slice(1)));
    return items.includes(undefined) ? undefined : `{${items.join(delimiter)}}`;
  };
  // To a JSON column, an array within the array is one value.
  const mostDimensions = element === JSON_VALUE ? 1 : MAX_DIMENSIONS;
  return {
    takes: `an array, or equally long arrays in one, each item ${element.takes}`,
    encode(value) {
      const sizes: number[] = [];
      for (let first = value; Array.isArray(first) && sizes.length < mostDimensions; first = first[0])
        sizes.push(first.length);
      const literal = sizes.length === 0 ? undefined : literalOf(value, sizes);
      return literal && inQuotes(literal);
    },
  };
}

const TIME_OF_DAY: Cell = {
  takes: "milliseconds since midnight or text such as 13:45:00",
  encode(value) {
    const text = typeof value === "number" && value >= 0 && value < 86_400_000 ? utcText(value)?.slice(11, 23) : value;
    const valid = typeof text === "string" && /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?$/.test(text);
    return valid ? text : undefined;
  },
};

/** A number is refused: Postgres would take it for seconds, and the rest of Millrace for milliseconds. */
const INTERVAL: Cell = {
  takes: "text such as 90 seconds",
  encode: (value) => (typeof value === "string" && !value.includes("\0") ? inQuotes(value) : undefined),
};

const BYTES: Cell = {
  takes: "a Uint8Array",
  encode: (value) => (value instanceof Uint8Array ? `"\\\\x${Buffer.from(value).toString("hex")}"` : undefined),
};

/** The escape of a NUL or of half a surrogate pair, which Postgres refuses. */
const UNSTORABLE_ESCAPE = /(?<!\\)(\\\\)*\\u(0000|d[89a-f])/;

const JSON_VALUE: Cell = {
  takes: "JSON text, or a value that JSON can hold, with no NUL character",
  encode(value) {
    try {
      const json = toJson(typeof value === "string" ? JSON.parse(value) : value);
      if (UNSTORABLE_ESCAPE.test(json)) return undefined;
      return inQuotes(typeof value === "string" ? value : json);
    } catch {
      return undefined;
    }
  },
};
