import type { SqlType } from "../type/type.js";
import { type Exact, formatDecimal } from "./exact.js";
import { type Convert, orNull, textWriter } from "./text.js";
import { formatTimestamp } from "./time-text.js";
import { UTC } from "./zone.js";

export interface JsonStyle {
  /** What stands between a timestamp's date and its time: a space in SQL's style, T in ISO 8601. */
  readonly separator: string;
  readonly omitNulls?: boolean;
}

/** Writes values of a type as JSON, with every digit of BIGINT and DECIMAL. */
export function jsonWriter(type: SqlType, style: JsonStyle = { separator: " " }): (value: unknown) => string {
  return orNull(writerOf(type, style), "null");
}

function writerOf(type: SqlType, style: JsonStyle): Convert<string> {
  const text = textWriter(type, UTC);
  switch (type.kind) {
    case "STRING":
      return (value: string) => JSON.stringify(value);
    case "FLOAT":
    case "DOUBLE":
      return (value: never) => (Number.isFinite(value) ? text(value) : `"${value}"`);
    case "DECIMAL":
      return (digits: Exact) =>
        type.scale === 0 ? String(digits) : formatDecimal(digits, type.scale).replace(/\.?0*$/, "");
    case "DATE":
    case "TIME":
      return (value) => `"${text(value)}"`;
    case "TIMESTAMP":
    case "TIMESTAMP_LTZ":
      return (time: number) =>
        `"${formatTimestamp(time, "fewest", style.separator)}${type.kind === "TIMESTAMP" ? "" : "Z"}"`;
    case "ARRAY": {
      const element = jsonWriter(type.element, style);
      return (items: unknown[]) => `[${items.map(element)}]`;
    }
    case "MAP": {
      const [key, value] = [orNull(textWriter(type.key, UTC), "null"), jsonWriter(type.value, style)];
      return (map: Map<unknown, unknown>) =>
        `{${Array.from(map, ([k, v]) => `${JSON.stringify(key(k))}:${value(v)}`)}}`;
    }
    case "ROW": {
      const labels = type.fields.map(({ name }) => `${JSON.stringify(name)}:`);
      const writers = type.fields.map((field) => jsonWriter(field.type, style));
      return (row: unknown[]) => {
        let members = "";
        for (let i = 0; i < row.length; i++) {
          if (row[i] !== null || !style.omitNulls) members += (members && ",") + labels[i] + writers[i](row[i]);
        }
        return `{${members}}`;
      };
    }
    default:
      return String;
  }
}

/** JSON.parse, except that a number with more digits than a double holds arrives as its text. */
export function parseJsonExactly(text: string): unknown {
  let inString = false;
  const quoteNumber = (token: string): string => {
    if (token === '"') inString = !inString;
    return inString || token.length <= 15 ? token : `"${token}"`;
  };
  return JSON.parse(text.replace(/\\.|"|-?\d[\d.eE+-]*/g, quoteNumber));
}
