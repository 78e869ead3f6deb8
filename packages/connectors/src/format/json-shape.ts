// The fast path for JSON. Most inputs repeat one flat object, field for field, and a regular expression made for
// that shape is much quicker than JSON.parse. Text that it does not match takes the ordinary way.
import { type Field, fieldsOf, placesOf, recordBuilder } from "./columns.js";
import { converter } from "./convert.js";
import type { JsonOptions } from "./json-text.js";
import { POWERS_OF_TEN } from "./number.js";
import type { ReadOptions } from "./read-options.js";
import { validated } from "./schema.js";
import { detached } from "./text-block.js";

export interface Shape {
  /** Matches only valid JSON, and captures the values that `record` needs. */
  readonly pattern: RegExp;
  /** The same record, or the same BadValue, as the ordinary way gives for the matched text. */
  record(match: RegExpExecArray): unknown;
}

const MAX_FIELDS = 64;
const MAX_NAME_LENGTH = 100;
/** A number whose whole part is exact, a string with no escapes, or a literal. */
const SCALAR = String.raw`-?(?:[1-9]\d{0,14}|0)(?:\.\d+)?|"[^"\\\x00-\x1f]*"|true|false|null`;

/** The shape of a parsed value, if it is a flat object whose fields leave no doubt. */
export function shapeOf(sample: unknown, options: JsonOptions): Shape | undefined {
  if (typeof sample !== "object" || sample === null || Array.isArray(sample)) return undefined;
  const names = Object.keys(sample);
  if (names.length > MAX_FIELDS || names.some((name) => name.length > MAX_NAME_LENGTH)) return undefined;
  if (Object.values(sample).some((value) => typeof value === "object" && value !== null)) return undefined;

  const fields = options.columns && fieldsOf(options.columns);
  const kept = fields?.map((field) => field.name) ?? names.filter((name) => options.only?.includes(name) ?? true);
  const places = fields?.map((field) => placesOf(field, names)) ?? kept.map((name) => [names.indexOf(name)]);
  if (places.some((found) => found.length > 1)) return undefined;
  const captured = [...new Set(places.flat())].sort((a, b) => a - b);
  const members = names.map((name, place) => {
    const key = JSON.stringify(name).replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
    return `${key}: ?(${captured.includes(place) ? "" : "?:"}${SCALAR})`;
  });
  const readers = places.map(([place], i) => valueReader(captured.indexOf(place ?? -1) + 1, fields?.[i], options));
  return {
    pattern: new RegExp(`^\\{${members.join(", ?")}\\}\\r?$`),
    record: validated(recordBuilder(kept, readers), options.schema),
  };
}

/** `group` is 0 for a field that the shape lacks. */
function valueReader(group: number, field: Field | undefined, options: ReadOptions): (match: string[]) => unknown {
  if (!field) return (match) => scalarOf(match[group]!);
  const convert = converter(field, options);
  if (group === 0) return () => convert(undefined);
  if (field.type !== "number" && field.type !== "integer") return (match) => convert(scalarOf(match[group]!));
  const fractions = field.type === "number";
  return (match) => {
    const value = scalarOf(match[group]!);
    return typeof value === "number" && (fractions || Number.isInteger(value)) ? value : convert(value);
  };
}

function scalarOf(text: string): unknown {
  const first = text.charCodeAt(0);
  if (first === 0x22) return detached(text.slice(1, -1));
  if (first > 0x39) return first === 0x6e ? null : first === 0x74;
  if (text.length > 15) return Number(text);
  // As in CsvRow.plainNumber, both numbers are exact, so their quotient is correctly rounded.
  let digits = 0;
  let decimals = 0;
  for (let at = first === 0x2d ? 1 : 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x2e) decimals = text.length - 1 - at;
    else digits = digits * 10 + code - 0x30;
  }
  const value = decimals === 0 ? digits : digits / POWERS_OF_TEN[decimals]!;
  return first === 0x2d ? -value : value;
}
