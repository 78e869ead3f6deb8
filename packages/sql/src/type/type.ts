/**
 * SQL's types. Each value has exactly one form, so that `===` compares values and any of them can be a key:
 *
 * - NULL is `null`, in every type.
 * - BIGINT is a number while it is a safe integer, and a bigint beyond that.
 * - DECIMAL is its digits without the point, held like a BIGINT: 12.50 in DECIMAL(9, 2) is 1250.
 * - DATE, TIME and TIMESTAMP are milliseconds of wall-clock time, counted as if it were UTC.
 *   TIMESTAMP_LTZ is an instant, in epoch milliseconds.
 * - An INTERVAL is milliseconds; one of years and months is MONTHS.
 * - A ROW is an array of its fields, an ARRAY an array, and a MAP a Map.
 */
export type SqlType =
  | { readonly kind: "NULL" | "BOOLEAN" | IntegerKind | "FLOAT" | "DOUBLE" | "DATE" | "INTERVAL" | "MONTHS" }
  | { readonly kind: "STRING"; readonly length?: number; readonly padded?: boolean }
  | DecimalType
  | { readonly kind: "TIME" | "TIMESTAMP" | "TIMESTAMP_LTZ"; readonly precision: number }
  | { readonly kind: "ARRAY"; readonly element: SqlType }
  | { readonly kind: "MAP"; readonly key: SqlType; readonly value: SqlType }
  | { readonly kind: "ROW"; readonly fields: readonly Field[] };

export type IntegerKind = "TINYINT" | "SMALLINT" | "INT" | "BIGINT";

export interface DecimalType {
  readonly kind: "DECIMAL";
  readonly precision: number;
  readonly scale: number;
}

export interface Field {
  readonly name: string;
  readonly type: SqlType;
}

export const MAX_PRECISION = 38;

export const NULL: SqlType = { kind: "NULL" };
export const BOOLEAN: SqlType = { kind: "BOOLEAN" };
export const INT: SqlType = { kind: "INT" };
export const BIGINT: SqlType = { kind: "BIGINT" };
export const DOUBLE: SqlType = { kind: "DOUBLE" };
export const STRING: SqlType = { kind: "STRING" };
export const DATE: SqlType = { kind: "DATE" };
export const TIMESTAMP: SqlType = { kind: "TIMESTAMP", precision: 3 };
export const TIMESTAMP_LTZ: SqlType = { kind: "TIMESTAMP_LTZ", precision: 3 };
export const INTERVAL: SqlType = { kind: "INTERVAL" };
export const MONTHS: SqlType = { kind: "MONTHS" };

const INTEGER_BITS = { TINYINT: 8, SMALLINT: 16, INT: 32, BIGINT: 64 } as const;
const INTEGER_DIGITS = { TINYINT: 3, SMALLINT: 5, INT: 10, BIGINT: 19 } as const;

export function decimalType(precision: number, scale: number): DecimalType {
  return { kind: "DECIMAL", precision, scale };
}

/** The width of an integer type, or 0 for any other. */
export function bitsOf(type: SqlType): number {
  return INTEGER_BITS[type.kind as IntegerKind] ?? 0;
}

export const isInteger = (type: SqlType): boolean => bitsOf(type) > 0;
export const isExact = (type: SqlType): boolean => isInteger(type) || type.kind === "DECIMAL";
export const isApproximate = (type: SqlType): boolean => type.kind === "FLOAT" || type.kind === "DOUBLE";
export const isNumeric = (type: SqlType): boolean => isExact(type) || isApproximate(type);
export const isTimestamp = (type: SqlType): boolean => type.kind === "TIMESTAMP" || type.kind === "TIMESTAMP_LTZ";
export const isTemporal = (type: SqlType): boolean => isTimestamp(type) || type.kind === "DATE" || type.kind === "TIME";
export const isInterval = (type: SqlType): boolean => type.kind === "INTERVAL" || type.kind === "MONTHS";
export const isComposite = (type: SqlType): boolean =>
  type.kind === "ROW" || type.kind === "ARRAY" || type.kind === "MAP";

/** The DECIMAL that holds every value of an exact type. */
export function asDecimal(type: SqlType): DecimalType {
  return type.kind === "DECIMAL" ? type : decimalType(INTEGER_DIGITS[type.kind as IntegerKind], 0);
}

export function precisionOf(type: SqlType): number {
  return "precision" in type ? type.precision : 0;
}

export function typeName(type: SqlType): string {
  switch (type.kind) {
    case "STRING":
      return type.length === undefined ? "STRING" : `${type.padded ? "CHAR" : "VARCHAR"}(${type.length})`;
    case "DECIMAL":
      return `DECIMAL(${type.precision}, ${type.scale})`;
    case "TIME":
    case "TIMESTAMP":
    case "TIMESTAMP_LTZ":
      return `${type.kind}(${type.precision})`;
    case "MONTHS":
      return "INTERVAL YEAR TO MONTH";
    case "ARRAY":
      return `ARRAY<${typeName(type.element)}>`;
    case "MAP":
      return `MAP<${typeName(type.key)}, ${typeName(type.value)}>`;
    case "ROW":
      return `ROW<${type.fields.map((field) => `${field.name} ${typeName(field.type)}`).join(", ")}>`;
    default:
      return type.kind;
  }
}
