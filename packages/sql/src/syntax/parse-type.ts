import { decimalType, type Field, MAX_PRECISION, type SqlType } from "../type/type.js";
import type { Cursor } from "./cursor.js";
import { refuse } from "./place.js";
import { suggest } from "./suggest.js";

const PLAIN = ["BOOLEAN", "TINYINT", "SMALLINT", "INT", "BIGINT", "FLOAT", "DOUBLE", "DATE", "STRING"] as const;
const OTHERS = ["VARCHAR", "CHAR", "DECIMAL", "TIME", "TIMESTAMP", "TIMESTAMP_LTZ", "ARRAY", "MAP", "ROW"];

export function parseType(cursor: Cursor): SqlType {
  return cursor.nested(() => {
    let type = baseType(cursor);
    for (; cursor.take("ARRAY"); cursor.deepen()) type = { kind: "ARRAY", element: type };
    return type;
  });
}

/** Reads an optional NULL or NOT NULL, and returns true for the latter. */
export function parseNotNull(cursor: Cursor): boolean {
  return !cursor.take("NULL") && cursor.take("NOT", "NULL");
}

function baseType(cursor: Cursor): SqlType {
  const at = cursor.peek();
  if (at.kind !== "word") cursor.fail("a type");
  const binary = "read the value as STRING";
  cursor.forbid({ BYTES: binary, BINARY: binary, VARBINARY: binary, RAW: binary, MULTISET: "use a MAP or an ARRAY" });
  if (cursor.take("DOUBLE", "PRECISION")) return { kind: "DOUBLE" };
  const plain = cursor.takeOneOf(...PLAIN);
  if (plain) return { kind: plain };
  switch (cursor.next().key) {
    case "INTEGER":
      return { kind: "INT" };
    case "VARCHAR":
      return { kind: "STRING", length: size(cursor, "length", 1, 2 ** 31 - 1) };
    case "CHAR":
      return { kind: "STRING", length: size(cursor, "length", 1, 65_535) ?? 1, padded: true };
    case "DECIMAL":
    case "DEC":
    case "NUMERIC":
      if (!cursor.sees("(")) return decimalType(10, 0);
      return cursor.parenthesized(() => {
        const precision = bounded(cursor, "precision", 1, MAX_PRECISION);
        return decimalType(precision, cursor.take(",") ? bounded(cursor, "scale", 0, precision) : 0);
      });
    case "TIME":
      return { kind: "TIME", precision: size(cursor, "precision", 0, 9) ?? 0 };
    case "TIMESTAMP":
    case "TIMESTAMP_LTZ": {
      const precision = size(cursor, "precision", 0, 9) ?? 6;
      const local = at.key === "TIMESTAMP_LTZ" || cursor.take("WITH", "LOCAL", "TIME", "ZONE");
      cursor.take("WITHOUT", "TIME", "ZONE");
      return { kind: local ? "TIMESTAMP_LTZ" : "TIMESTAMP", precision };
    }
    case "ARRAY":
      return { kind: "ARRAY", element: angled(cursor, () => innerType(cursor)) };
    case "MAP":
      return angled(cursor, () => {
        const key = innerType(cursor);
        if (key.kind === "ROW" || key.kind === "ARRAY" || key.kind === "MAP") {
          refuse(at, `a MAP with ${key.kind} keys is not supported; use text or numbers as keys`);
        }
        cursor.expect(",");
        return { kind: "MAP", key, value: innerType(cursor) };
      });
    case "ROW": {
      const fields = (): Field[] => cursor.list(() => field(cursor));
      return { kind: "ROW", fields: cursor.sees("(") ? cursor.parenthesized(fields) : angled(cursor, fields) };
    }
    default:
      return refuse(at, `unknown type ${at.text}; ${suggest(at.text, [...PLAIN, ...OTHERS], "types")}`);
  }
}

function field(cursor: Cursor): Field {
  const name = cursor.name("a field's name").text;
  const type = innerType(cursor);
  if (cursor.peek().kind === "string") cursor.next();
  return { name, type };
}

function innerType(cursor: Cursor): SqlType {
  const type = parseType(cursor);
  parseNotNull(cursor);
  return type;
}

function angled<T>(cursor: Cursor, inner: () => T): T {
  cursor.expect("<");
  const result = inner();
  cursor.expect(">");
  return result;
}

function size(cursor: Cursor, what: string, least: number, most: number): number | undefined {
  return cursor.sees("(") ? cursor.parenthesized(() => bounded(cursor, what, least, most)) : undefined;
}

function bounded(cursor: Cursor, what: string, least: number, most: number): number {
  const at = cursor.peek();
  const value = cursor.wholeNumber(`the ${what}`);
  return value >= least && value <= most ? value : refuse(at, `the ${what} must be from ${least} to ${most}`);
}
