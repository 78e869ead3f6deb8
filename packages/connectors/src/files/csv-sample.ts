// What a CSV file's first rows tell of the rest. Every subtask sees the same sample, and so decides alike.
import type { ColumnType } from "../format/columns.js";
import { meansNothing } from "../format/convert.js";
import type { PlacedField } from "../format/csv-reader.js";
import { dateOrderOf, parseDateText } from "../format/date-text.js";
import { type Decimal, decimalMarkOf } from "../format/number.js";
import type { Spelling } from "../format/time.js";

type Sample = readonly { readonly cells: readonly string[] }[];

const NUMBER = /^-?(?:\d*[.,]?\d+|\d{1,3}(?:,\d{3})+(?:\.\d+)?|\d{1,3}(?:\.\d{3})+,\d+)(?:e[+-]?\d{1,3})?$/i;
/** Digits that a number would not keep: a postcode's leading zero, or the end of a long id. */
const CODE = /^0\d+$|^-?\d{16,}$/;
const SEMICOLON = 0x3b;

export function evidentType(text: string): ColumnType {
  if (text.length > 100) return "string";
  if (NUMBER.test(text)) return "number";
  if (/^(?:true|false)$/i.test(text)) return "boolean";
  try {
    // Without a four-digit year it may be a version, such as 1.2.10.
    return /\d{4}|\d:\d/.test(text) && parseDateText(text, undefined) ? "time" : "string";
  } catch {
    return "time";
  }
}

function valuesAt(sample: Sample, cell: number): string[] {
  return sample.map(({ cells }) => cells[cell] ?? "").filter((text) => !meansNothing(text));
}

/** The type of most of a column's values. The others then make bad records, rather than turn the column to text. */
export function inferredField(name: string, cell: number, sample: Sample): PlacedField {
  const values = valuesAt(sample, cell);
  const types = values.some((text) => CODE.test(text)) ? [] : values.map(evidentType);
  const usual = (["number", "time", "boolean"] as const).find(
    (type) => 2 * types.filter((other) => other === type).length > types.length,
  );
  const type = values.length === 0 ? "any" : (usual ?? "string");
  const advice = " (its type was taken from the first rows; the columns option sets it)";
  return { name, cell, type, nullable: true, optional: false, aliases: [], advice };
}

/** Fills in what the options leave open, where the sample proves it. */
export function sampledSpelling(
  given: Spelling,
  fields: readonly PlacedField[],
  sample: Sample,
  delimiter: number,
): Spelling {
  const valuesOf = (...types: ColumnType[]): string[] =>
    fields.filter(({ type }) => types.includes(type)).flatMap(({ cell }) => valuesAt(sample, cell));
  const orders = proofs(valuesOf("time"), dateOrderOf);
  return {
    ...given,
    decimal: given.decimal ?? sampledDecimal(valuesOf("number", "integer"), sample, delimiter),
    // Of two orders, the first is taken, and the dates in the other are then refused.
    dateOrder: given.dateOrder ?? orders[0],
  };
}

function sampledDecimal(numbers: readonly string[], sample: Sample, delimiter: number): Decimal {
  const marks = proofs(numbers, decimalMarkOf);
  if (marks.length > 0) return marks.length === 1 ? marks[0] : "unknown";
  if (delimiter !== SEMICOLON) return undefined;
  // Semicolons mostly come from places where 1.234 is more than a thousand. The columns that are not read may tell.
  const fractions = sample.flatMap(({ cells }) => cells.filter((text) => /^-?\d+[.,]\d+$/.test(text)));
  const others = proofs(fractions, decimalMarkOf);
  return others.length === 1 ? others[0] : "unknown";
}

function proofs<T>(texts: readonly string[], prove: (text: string) => T | undefined): T[] {
  return [...new Set(texts.map(prove))].filter((proof) => proof !== undefined);
}
