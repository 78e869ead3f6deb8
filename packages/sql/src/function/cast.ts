import { applying, constant, type Expression, operation } from "../expression/expression.js";
import { fold } from "../expression/program.js";
import { Mistake } from "../syntax/place.js";
import {
  asDecimal,
  bitsOf,
  isApproximate,
  isComposite,
  isExact,
  isInteger,
  isInterval,
  isNumeric,
  isTemporal,
  isTimestamp,
  precisionOf,
  type SqlType,
  typeName,
} from "../type/type.js";
import { DAY_MS, floorMod, floorTo } from "../value/calendar.js";
import { decimalToDouble, type Exact, exact, parseDecimal, rescale, withinPrecision, wrap } from "../value/exact.js";
import { type Convert, orNull, textReader, textWriter, toPrecision } from "../value/text.js";
import type { Zone } from "../value/zone.js";

const SAME: Convert = (value) => value;

/** With `safe`, a value that cannot be converted gives NULL. Throws a Mistake if no value could be. */
export function cast(value: Expression, to: SqlType, zone: Zone, safe = false): Expression {
  if (typeName(value.type) === typeName(to)) return value;
  if (value.type.kind === "NULL") return constant(null, to);
  const convert = converter(value.type, to, zone);
  if (convert === SAME) return fold(operation("CAST", to, [value], ([code]) => code, { seesNull: true, cheap: true }));
  return fold(
    safe ? applying("TRY_CAST", to, [value], orNullOnError(convert)) : applying("CAST", to, [value], convert),
  );
}

export function orNullOnError(convert: Convert): Convert {
  return (value) => {
    try {
      return convert(value);
    } catch {
      return null;
    }
  };
}

function converter(from: SqlType, to: SqlType, zone: Zone): Convert {
  if (from.kind === "NULL" || typeName(from) === typeName(to)) return SAME;
  if (to.kind === "STRING") return toText(from, to.length, to.padded, zone);
  if (from.kind === "STRING" && !isComposite(to)) return textReader(to, zone);
  if (isNumeric(from) && isNumeric(to)) return betweenNumbers(from, to);
  if (from.kind === "BOOLEAN" && isNumeric(to)) {
    const one = to.kind === "DECIMAL" ? rescale(1, 0, to.scale) : 1;
    return (value: boolean) => (value ? one : 0);
  }
  if (isInteger(from) && to.kind === "BOOLEAN") return (value: Exact) => value !== 0;
  if (isInterval(from) && to.kind === "BIGINT") return SAME;
  if (isTemporal(from) && isTemporal(to) && (isTimestamp(from) || isTimestamp(to) || from.kind === to.kind)) {
    return betweenTimes(from, to, zone);
  }
  const inner = (a: SqlType, b: SqlType): ((value: unknown) => unknown) => orNull(converter(a, b, zone));
  if (from.kind === "ARRAY" && to.kind === "ARRAY") {
    const element = inner(from.element, to.element);
    return (items: unknown[]) => items.map(element);
  }
  if (from.kind === "MAP" && to.kind === "MAP") {
    const [key, value] = [inner(from.key, to.key), inner(from.value, to.value)];
    return (map: Map<unknown, unknown>) => new Map(Array.from(map, ([k, v]) => [key(k), value(v)]));
  }
  if (from.kind === "ROW" && to.kind === "ROW" && from.fields.length === to.fields.length) {
    const fields = from.fields.map((field, i) => inner(field.type, to.fields[i].type));
    return (row: unknown[]) => fields.map((convert, i) => convert(row[i]));
  }
  const advice =
    isNumeric(from) && isTimestamp(to)
      ? "; use TO_TIMESTAMP_LTZ(number, 3)"
      : isTimestamp(from) && isNumeric(to)
        ? "; use EXTRACT(EPOCH FROM time)"
        : "";
  throw new Mistake(`${typeName(from)} cannot be cast to ${typeName(to)}${advice}`);
}

function toText(from: SqlType, length: number | undefined, padded: boolean | undefined, zone: Zone): Convert {
  const write = textWriter(from, zone);
  if (length === undefined) return from.kind === "STRING" ? SAME : write;
  return (value) => {
    const text = write(value);
    const cut = text.length > length ? [...text].slice(0, length).join("") : text;
    return padded ? cut.padEnd(length) : cut;
  };
}

function betweenNumbers(from: SqlType, to: SqlType): Convert {
  const bits = bitsOf(to);
  if (isExact(from)) {
    const { scale } = asDecimal(from);
    if (to.kind === "DECIMAL")
      return (digits: Exact) => withinPrecision(rescale(digits, scale, to.scale), to.precision);
    if (to.kind === "FLOAT") return (digits: Exact) => Math.fround(decimalToDouble(digits, scale));
    if (to.kind === "DOUBLE") return scale === 0 ? Number : (digits: Exact) => decimalToDouble(digits, scale);
    return isInteger(from) && bitsOf(from) <= bits
      ? SAME
      : (digits: Exact) => wrap(rescale(digits, scale, 0, "down"), bits);
  }
  if (isApproximate(to)) return to.kind === "FLOAT" ? Math.fround : SAME;
  if (to.kind === "DECIMAL") {
    return (value: number) => {
      const digits = parseDecimal(String(value), to.scale);
      return digits === undefined ? null : withinPrecision(digits, to.precision);
    };
  }
  // As in Java: NaN is 0, and what is too large stops at the end of INT or BIGINT before it is narrowed.
  const limit = 2n ** (bits === 64 ? 63n : 31n);
  const [least, most] = [exact(-limit), exact(limit - 1n)];
  return (value: number) => {
    const whole = value <= least ? least : value >= most ? most : Math.trunc(value) || 0;
    return wrap(typeof whole === "number" && !Number.isSafeInteger(whole) ? BigInt(whole) : whole, bits);
  };
}

function betweenTimes(from: SqlType, to: SqlType, zone: Zone): Convert {
  const precision = precisionOf(to);
  const sameClock = from.kind === to.kind || zone.fixedOffsetMs === 0;
  if (sameClock && isTimestamp(to) && precision >= Math.min(3, precisionOf(from))) return SAME;
  return (time: number) => {
    const wall = from.kind === "TIMESTAMP_LTZ" && !sameClock ? zone.toWall(time) : time;
    if (to.kind === "DATE") return floorTo(wall, DAY_MS);
    if (to.kind === "TIME") return toPrecision(floorMod(wall, DAY_MS), precision);
    return toPrecision(to.kind === "TIMESTAMP_LTZ" && !sameClock ? zone.toInstant(wall) : wall, precision);
  };
}
