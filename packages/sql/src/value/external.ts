// Values on their way into SQL from JavaScript or parsed JSON, and back out.
import { bitsOf, isComposite, type SqlType } from "../type/type.js";
import { DAY_MS, floorTo } from "./calendar.js";
import { type Exact, exact, formatDecimal, wrap } from "./exact.js";
import { type Convert, notOfType, orNull, shortestFloat, textReader, toPrecision } from "./text.js";
import { UTC } from "./zone.js";

/** Thrown, as it is, for a JSON number that lost digits when it was parsed. The text must be read again with care. */
export const ROUNDED = Symbol("rounded");

/** "exact json" is what `parseJsonExactly` gives. */
export type Origin = "js" | "json" | "exact json";

/** Takes anything, and gives a value of the type or throws. Null and undefined are NULL. */
export function importer(type: SqlType, origin: Origin): (value: unknown) => unknown {
  return orNull(isComposite(type) ? compositeImporter(type, origin) : scalarImporter(type, origin));
}

function scalarImporter(type: SqlType, origin: Origin): (value: unknown) => unknown {
  const json = origin !== "js";
  const hasty = origin === "json";
  const read = textReader(type, UTC);
  const fromText = (value: unknown): unknown => {
    if (typeof value === "object") throw notOfType(value, type);
    return read(String(value));
  };
  switch (type.kind) {
    case "STRING":
      return (value) => {
        if (typeof value === "string") return value;
        if (hasty && typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) throw ROUNDED;
        return json && typeof value === "object" ? JSON.stringify(value) : fromText(value);
      };
    case "BOOLEAN":
      return (value) => (typeof value === "boolean" ? value : fromText(value));
    case "DOUBLE":
      return (value) => (typeof value === "number" ? value : fromText(value));
    case "FLOAT":
      return (value) => (typeof value === "number" ? Math.fround(value) : fromText(value));
    case "DECIMAL":
      return (value) => {
        if (hasty && typeof value === "number" && Math.abs(value) * 10 ** type.scale >= 1e14) throw ROUNDED;
        const digits = fromText(value);
        if (digits === null) throw notOfType(value, type);
        return digits;
      };
    case "DATE":
    case "TIME":
    case "TIMESTAMP":
    case "TIMESTAMP_LTZ":
      return (value) => {
        if (typeof value === "string") return read(value);
        const time = value instanceof Date ? value.getTime() : value;
        if (json || typeof time !== "number" || !Number.isFinite(time)) throw notOfType(value, type);
        return type.kind === "DATE"
          ? floorTo(time, DAY_MS)
          : toPrecision(Math.floor(time), (type as { precision: number }).precision);
      };
    default: {
      const bits = bitsOf(type);
      return (value) => {
        const whole =
          typeof value === "bigint" ? exact(value) : Number.isSafeInteger(value) ? (value as number) + 0 : undefined;
        if (whole !== undefined && wrap(whole, bits) === whole) return whole;
        if (typeof value !== "number" || Math.abs(value) <= Number.MAX_SAFE_INTEGER) return fromText(value);
        throw hasty
          ? ROUNDED
          : json
            ? notOfType(value, type)
            : new TypeError(`${value} is too large to be exact; give a bigint`);
      };
    }
  }
}

function compositeImporter(type: SqlType, origin: Origin): (value: unknown) => unknown {
  const checked = <T>(value: unknown): T => {
    if (typeof value !== "object" || Array.isArray(value) !== (type.kind === "ARRAY")) throw notOfType(value, type);
    return value as T;
  };
  if (type.kind === "ARRAY") {
    const element = importer(type.element, origin);
    return (value) => Array.from(checked<unknown[]>(value), (item) => element(item));
  }
  if (type.kind === "MAP") {
    const [key, item] = [importer(type.key, origin), importer(type.value, origin)];
    return (value) =>
      new Map(
        Array.from(value instanceof Map ? value : Object.entries(checked<object>(value)), ([k, v]) => [
          key(k),
          item(v),
        ]),
      );
  }
  const fields =
    type.kind === "ROW" ? type.fields.map(({ name, type }) => ({ name, read: importer(type, origin) })) : [];
  return (value) => {
    const object = checked<Record<string, unknown>>(value);
    return fields.map(({ name, read }) => (Object.hasOwn(object, name) ? read(object[name]) : null));
  };
}

/** Gives JavaScript its own copy of a value that is not NULL; or is undefined if the value will do as it is. */
export function exporter(type: SqlType): Convert | undefined {
  const inner = (of: SqlType): ((value: unknown) => unknown) => orNull(exporter(of) ?? ((value) => value));
  switch (type.kind) {
    case "DECIMAL":
      return (digits: Exact) => formatDecimal(digits, type.scale);
    case "FLOAT":
      return shortestFloat;
    case "ARRAY": {
      const element = inner(type.element);
      return (items: unknown[]) => items.map(element);
    }
    case "MAP": {
      const [key, value] = [inner(type.key), inner(type.value)];
      return (map: Map<unknown, unknown>) => new Map(Array.from(map, ([k, v]) => [key(k), value(v)]));
    }
    case "ROW": {
      const fields = type.fields.map((field) => inner(field.type));
      return (row: unknown[]) => Object.fromEntries(type.fields.map(({ name }, i) => [name, fields[i](row[i])]));
    }
    default:
      return undefined;
  }
}
