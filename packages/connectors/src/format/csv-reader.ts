import { UsageError } from "#runtime";
import { BadValue } from "./bad-value.js";
import { type Field, recordBuilder } from "./columns.js";
import { converter } from "./convert.js";
import type { CsvRow } from "./csv-row.js";
import { type Schema, validated } from "./schema.js";
import { detached } from "./text-block.js";
import type { Spelling } from "./time.js";

/** A field, and the cell that holds it; -1 for an optional one that the input lacks. */
export interface PlacedField extends Field {
  readonly cell: number;
  /** Added to the reason when a value does not fit. */
  readonly advice?: string;
  /** The input quotes every cell, so "" is its way to write no value. Elsewhere "" is text of no length. */
  readonly alwaysQuoted?: boolean;
}

/** The byte of a delimiter that a user gave. */
export function delimiterByte(delimiter: string): number {
  const character = delimiter === "tab" || delimiter === "\\t" ? "\t" : delimiter;
  if (/^[\t !#-~]$/.test(character)) return character.charCodeAt(0);
  throw new UsageError(`delimiter is ${JSON.stringify(delimiter)}; give one ASCII character other than a quote`);
}

/** Makes records of rows that are `width` cells wide. */
export function rowReader(
  fields: readonly PlacedField[],
  width: number,
  spelling: Spelling,
  schema: Schema | undefined,
): (row: CsvRow) => unknown {
  const build = recordBuilder(
    fields.map((field) => field.name),
    fields.map((field) => cellReader(field, spelling)),
  );
  return validated((row) => {
    row.check();
    // With a cell too few or too many, there is no telling which values have moved.
    if (row.length < width || !row.blankFrom(width)) {
      throw new BadValue(
        `the row has ${row.length} ${row.length === 1 ? "cell" : "cells"} where ${width} are expected`,
      );
    }
    return build(row);
  }, schema);
}

const NO_MARK = -1;

function cellReader(field: PlacedField, spelling: Spelling): (row: CsvRow) => unknown {
  const { cell, type, alwaysQuoted } = field;
  if (cell < 0) return () => null;
  const convert = converter(field, spelling, field.advice);
  const textOf = (row: CsvRow): string | null => {
    try {
      const text = row.text(cell);
      return alwaysQuoted && text === "" ? null : text;
    } catch (error) {
      throw error instanceof BadValue ? new BadValue(`field ${field.name}: ${error.message}`) : error;
    }
  };
  if (type === "any") {
    return (row) => {
      const text = textOf(row);
      // Only a number that would be written back the same way: 007 stays text.
      return text === null ? null : String(Number(text)) === text ? Number(text) : detached(text);
    };
  }
  if (type === "string") {
    return (row) => {
      const text = textOf(row);
      return text === null ? (field.nullable ? null : "") : detached(text);
    };
  }
  if (type === "time") {
    return (row) => {
      const millis = row.plainNumber(cell, NO_MARK);
      return convert(millis >= 1e11 && millis < 1e13 ? millis : textOf(row));
    };
  }
  if (type !== "number" && type !== "integer") return (row) => convert(textOf(row));
  const { decimal = "." } = spelling;
  const mark = type === "integer" || decimal === "unknown" ? NO_MARK : decimal.charCodeAt(0);
  return (row) => {
    const number = row.plainNumber(cell, mark);
    return Number.isNaN(number) ? convert(textOf(row)) : number;
  };
}
