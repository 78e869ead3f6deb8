import { BadValue, show } from "./bad-value.js";
import type { ColumnType, Field } from "./columns.js";
import { parseBigInt, parseExactNumber, parseNumber } from "./number.js";
import { type Spelling, timeReader } from "./time.js";

export type Convert = (value: unknown) => unknown;

const BOOLEANS = new Map([
  ...["true", "t", "yes", "y", "1"].map((word) => [word, true] as const),
  ...["false", "f", "no", "n", "0"].map((word) => [word, false] as const),
]);

/** How exports write a missing value. In a column of text, these words are text. */
export function meansNothing(text: string): boolean {
  return text.length < 8 && /^\s*(?:|null|none|nan|n\/a|#n\/a|na|\\n|-)\s*$/i.test(text);
}

/** Turns what the input holds for a field into its value, or throws a BadValue that names the field. */
export function converter(field: Field, spelling: Spelling, advice = ""): Convert {
  const convert = typeConverter(field.type, spelling);
  const textual = field.type === "string" || field.type === "any";
  return (value) => {
    if (value === undefined || value === null || (!textual && typeof value === "string" && meansNothing(value))) {
      if (field.nullable || (value === null && field.type === "any")) return null;
      throw new BadValue(`field ${field.name} is ${value === undefined ? "missing" : value ? show(value) : "empty"}`);
    }
    try {
      return convert(value);
    } catch (error) {
      throw error instanceof BadValue ? new BadValue(`field ${field.name}: ${error.message}${advice}`) : error;
    }
  };
}

function typeConverter(type: ColumnType, spelling: Spelling): Convert {
  const { decimal } = spelling;
  switch (type) {
    case "any":
      return (value) => value;
    case "time":
      return timeReader(spelling);
    case "string":
      return (value) => (typeof value === "object" ? refuse(value, "text") : String(value));
    case "number":
      return (value) => {
        if (typeof value === "number" || typeof value === "bigint") return Number(value);
        return typeof value === "string" ? parseNumber(value.trim(), decimal) : refuse(value, "a number");
      };
    case "integer":
      return (value) => {
        const number = typeof value === "string" ? parseExactNumber(value.trim(), decimal) : value;
        const exact = typeof number === "bigint" ? Number(number) : number;
        if (Number.isSafeInteger(exact)) return exact;
        return refuse(value, Number.isInteger(exact) ? 'exact as a number; use the type "bigint"' : "a whole number");
      };
    case "bigint":
      return (value) => {
        if (typeof value === "string") return parseBigInt(value.trim(), decimal);
        if (typeof value === "bigint" || Number.isSafeInteger(value)) return BigInt(value as number | bigint);
        return refuse(value, "an exact whole number");
      };
    case "boolean":
      return (value) => {
        if (typeof value === "boolean") return value;
        const word = typeof value === "object" ? "" : String(value).trim().toLowerCase();
        return BOOLEANS.get(word) ?? refuse(value, "true or false");
      };
  }
}

function refuse(value: unknown, wanted: string): never {
  throw new BadValue(`${show(value)} is not ${wanted}`);
}
