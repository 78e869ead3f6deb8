// Which types mix, and what comes of it. The rules are Flink's.
import {
  asDecimal,
  bitsOf,
  type DecimalType,
  DOUBLE,
  decimalType,
  isApproximate,
  isInteger,
  isNumeric,
  isTimestamp,
  MAX_PRECISION,
  precisionOf,
  type SqlType,
  STRING,
  typeName,
} from "./type.js";

/** The narrowest type that holds the values of both, if there is one. */
export function commonType(a: SqlType, b: SqlType): SqlType | undefined {
  if (a.kind === "NULL") return b;
  if (b.kind === "NULL" || typeName(a) === typeName(b)) return a;
  if (isNumeric(a) && isNumeric(b)) return commonNumber(a, b);
  if ((isTimestamp(a) || a.kind === "DATE") && (isTimestamp(b) || b.kind === "DATE")) {
    const kind = a.kind === "TIMESTAMP_LTZ" || b.kind === "TIMESTAMP_LTZ" ? "TIMESTAMP_LTZ" : "TIMESTAMP";
    return { kind, precision: Math.max(precisionOf(a), precisionOf(b)) };
  }
  if (a.kind === "STRING" && b.kind === "STRING") return STRING;
  if (a.kind === "TIME" && b.kind === "TIME") return a.precision > b.precision ? a : b;
  if (a.kind === "ARRAY" && b.kind === "ARRAY") {
    const element = commonType(a.element, b.element);
    return element && { kind: "ARRAY", element };
  }
  if (a.kind === "MAP" && b.kind === "MAP") {
    const [key, value] = [commonType(a.key, b.key), commonType(a.value, b.value)];
    return key && value && { kind: "MAP", key, value };
  }
  if (a.kind !== "ROW" || b.kind !== "ROW" || a.fields.length !== b.fields.length) return undefined;
  const types = a.fields.map((field, i) => commonType(field.type, b.fields[i].type));
  if (types.includes(undefined)) return undefined;
  return { kind: "ROW", fields: a.fields.map(({ name }, i) => ({ name, type: types[i]! })) };
}

function commonNumber(a: SqlType, b: SqlType): SqlType {
  if (isInteger(a) && isInteger(b)) return bitsOf(a) > bitsOf(b) ? a : b;
  if (a.kind === "FLOAT" && isInteger(b)) return a;
  if (b.kind === "FLOAT" && isInteger(a)) return b;
  if (isApproximate(a) || isApproximate(b)) return DOUBLE;
  const [x, y] = [asDecimal(a), asDecimal(b)];
  const whole = Math.max(x.precision - x.scale, y.precision - y.scale);
  const scale = Math.min(Math.max(x.scale, y.scale), MAX_PRECISION - whole);
  return decimalType(whole + scale, scale);
}

const WIDENING: readonly string[] = ["TINYINT", "SMALLINT", "INT", "BIGINT", "DECIMAL", "FLOAT", "DOUBLE"];

/** True if INSERT may put a value of type `from` in a column of type `to` without a CAST. */
export function isAssignable(from: SqlType, to: SqlType): boolean {
  if (from.kind === "NULL") return true;
  if (isNumeric(from) && isNumeric(to)) {
    return to.kind === "DECIMAL" || WIDENING.indexOf(from.kind) <= WIDENING.indexOf(to.kind);
  }
  if (from.kind === "ARRAY" && to.kind === "ARRAY") return isAssignable(from.element, to.element);
  if (from.kind === "MAP" && to.kind === "MAP")
    return isAssignable(from.key, to.key) && isAssignable(from.value, to.value);
  if (from.kind === "ROW" && to.kind === "ROW") {
    return (
      from.fields.length === to.fields.length && from.fields.every((f, i) => isAssignable(f.type, to.fields[i].type))
    );
  }
  return from.kind === to.kind || (isTimestamp(from) && isTimestamp(to));
}

export type Arithmetic = "+" | "-" | "*" | "/" | "%";

/** The type of a sum, product and so on of two decimals. Past 38 digits the fraction gives way, down to six digits. */
export function decimalResult(operator: Arithmetic, a: DecimalType, b: DecimalType): DecimalType {
  const [wholeA, wholeB] = [a.precision - a.scale, b.precision - b.scale];
  let whole = Math.max(wholeA, wholeB) + 1;
  let scale = Math.max(a.scale, b.scale);
  if (operator === "*") [whole, scale] = [wholeA + wholeB + 1, a.scale + b.scale];
  if (operator === "/") [whole, scale] = [wholeA + b.scale, Math.max(6, a.scale + b.precision + 1)];
  if (operator === "%") whole = Math.min(wholeA, wholeB);
  if (whole + scale <= MAX_PRECISION) return decimalType(whole + scale, scale);
  return decimalType(MAX_PRECISION, Math.max(MAX_PRECISION - whole, Math.min(scale, 6)));
}
