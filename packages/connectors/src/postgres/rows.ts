import { FatalError } from "#runtime";
import { brief } from "../remote/pending.js";
import { utcText } from "./instant.js";
import type { Column, Table } from "./table.js";

/** How values reach a type of column. */
interface Cell {
  /** What the column takes, for the error. */
  readonly takes: string;
  /** The value as JSON that Postgres reads into the column, or undefined if it would not. */
  encode(value: unknown): string | undefined;
}

/**
 * Returns a function that turns a record into one row of a commit's JSON. It refuses what Postgres would,
 * as far as types tell, because a row that is refused later is already in a checkpoint and blocks the job.
 */
export function rowEncoder(table: Table): (record: unknown) => string {
  const { columns } = table;
  const cells = columns.map((column) => (column.category === "A" ? arrayOf(cellOf(column)) : cellOf(column)));
  const labels = columns.map((_, index) => `${index === 0 ? "{" : ","}"${index}":`);
  const required = columns.map((column) => column.notNull || table.key.includes(column.name));
  return (record) => {
    if (typeof record !== "object" || record === null) {
      throw new FatalError(
        `the Postgres table "${table.name}" was sent ${brief(record)}; map records to objects first`,
      );
    }
    let row = "";
    for (let index = 0; index < columns.length; index++) {
      const column = columns[index];
      const value = (record as Record<string, unknown>)[column.name];
      const absent = value === null || value === undefined;
      const json = absent ? (required[index] ? undefined : "null") : cells[index].encode(value);
      if (json === undefined) {
        const takes = absent ? "a value in every row" : cells[index].takes;
        throw new FatalError(
          `column "${column.name}" (${column.type}) of the Postgres table "${table.name}" takes ${takes}, but a record has ${brief(value)}; convert or filter such records before the sink`,
        );
      }
      row += labels[index] + json;
    }
    return `${row}}`;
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
      return decimal("a number that fits 32 bits", (size) => size === 0 || (size > 1e-45 && size < 3.4028235e38));
    case "float8":
      return decimal("a number", () => true);
    case "numeric":
      return modifier < 0 ? decimal("a number", () => true) : fixedPoint(modifier >> 16, (modifier << 21) >> 21);
    case "bool":
      return { takes: "true or false", encode: (value) => (typeof value === "boolean" ? String(value) : undefined) };
    case "date":
    case "timestamp":
    case "timestamptz":
      return { takes: "epoch milliseconds, a Date or ISO 8601 text", encode: (value) => inQuotes(utcText(value)) };
    case "time":
      return TIME_OF_DAY;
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

function inQuotes(text: string | undefined): string | undefined {
  return text === undefined ? undefined : `"${text}"`;
}

function textWhere(takes: string, fits: (text: string) => boolean): Cell {
  return {
    takes,
    encode(value) {
      const text = typeof value === "number" || typeof value === "bigint" ? String(value) : value;
      if (typeof text !== "string" || text.includes("\0") || !fits(text)) return undefined;
      return JSON.stringify(text.toWellFormed());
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
      return Number.isNaN(size) || (size === Infinity ? infinite : fits(size)) ? `"${value}"` : undefined;
    },
  };
}

function fixedPoint(precision: number, scale: number): Cell {
  const limit = 10 ** (precision - scale);
  // A double cannot tell the largest values of a wide column from the limit; Postgres judges those.
  const fits = (size: number) => (precision > 15 ? size <= limit : size < limit - 10 ** -scale / 2);
  return decimal(`a number below ${limit}`, fits, false);
}

function arrayOf(element: Cell): Cell {
  const encode = (value: unknown): string | undefined => {
    if (!Array.isArray(value)) return undefined;
    const items = Array.from(value, (item) => (item == null ? "null" : (element.encode(item) ?? encode(item))));
    return items.includes(undefined) ? undefined : `[${items.join(",")}]`;
  };
  return { takes: `an array, each item ${element.takes}`, encode };
}

const TIME_OF_DAY: Cell = {
  takes: "milliseconds since midnight or text such as 13:45:00",
  encode(value) {
    const text = typeof value === "number" && value >= 0 && value < 86_400_000 ? utcText(value)?.slice(11, 23) : value;
    const valid = typeof text === "string" && /^([01]\d|2[0-3]):[0-5]\d(:[0-5]\d(\.\d{1,9})?)?$/.test(text);
    return valid ? `"${text}"` : undefined;
  },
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
      const json = JSON.stringify(typeof value === "string" ? JSON.parse(value) : value);
      if (UNSTORABLE_ESCAPE.test(json)) return undefined;
      return typeof value === "string" ? value : json;
    } catch {
      return undefined;
    }
  },
};
