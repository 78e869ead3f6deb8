import { type Constant, constant, NOTHING } from "../expression/expression.js";
import type { LiteralForm } from "../syntax/ast.js";
import { Mistake } from "../syntax/place.js";
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimalType,
  INT,
  INTERVAL,
  MAX_PRECISION,
  MONTHS,
  STRING,
} from "../type/type.js";
import { UNIT_MONTHS, UNIT_MS } from "../value/calendar.js";
import { parseDecimal, wrap } from "../value/exact.js";
import { textReader } from "../value/text.js";
import { UTC } from "../value/zone.js";

const EXAMPLES = { DATE: "2024-03-01", TIME: "10:02:03", TIMESTAMP: "2024-03-01 10:02:03.456" };

export function literal(form: LiteralForm, text: string): Constant {
  if (form === "null") return NOTHING;
  if (form === "string") return constant(text, STRING);
  if (form === "boolean") return constant(text === "TRUE", BOOLEAN);
  if (form === "number") return number(text);
  const type = form === "DATE" ? DATE : { kind: form, precision: Math.min(9, text.split(".")[1]?.length ?? 0) };
  try {
    return constant(textReader(type, UTC)(text), type);
  } catch {
    throw new Mistake(`this is not a valid ${form}; write it as in ${form} '${EXAMPLES[form]}'`);
  }
}

function number(text: string): Constant {
  if (/[eIN]/i.test(text)) return constant(Number(text), DOUBLE);
  const [whole, fraction = ""] = text.replace(/^-?0*/, "").split(".");
  const precision = Math.max(1, whole.length) + fraction.length;
  if (precision > MAX_PRECISION)
    throw new Mistake(`a number has at most ${MAX_PRECISION} digits; for a DOUBLE, write an exponent, as in 1.5E40`);
  const digits = parseDecimal(text, fraction.length)!;
  if (text.includes(".") || wrap(digits, 64) !== digits)
    return constant(digits, decimalType(precision, fraction.length));
  return constant(digits, wrap(digits, 32) === digits ? INT : BIGINT);
}

const CLOCK_UNITS = ["DAY", "HOUR", "MINUTE", "SECOND"];
/** About 270 years, which keeps every sum of a time and an interval exact. */
const MOST_INTERVAL = 2 ** 43;

/** INTERVAL '5' MINUTE, INTERVAL '1 02:30' DAY TO MINUTE and the like. */
export function interval(text: string, from: string, to: string): Constant {
  const ladder = from === "YEAR" ? ["YEAR", "MONTH"] : CLOCK_UNITS;
  const units =
    from === to ? [from] : ladder.includes(from) ? ladder.slice(ladder.indexOf(from), ladder.indexOf(to) + 1) : [];
  const sizes = units.map((unit) => UNIT_MS[unit] ?? UNIT_MONTHS[unit] ?? Number.NaN);
  const [, signs, rest] = /^([+-]*)(.*)$/s.exec(text.trim())!;
  const parts = rest.split(/[ :-]/);
  const wellFormed =
    parts.length === units.length &&
    parts.every((part, i) => (units[i] === "SECOND" ? /^\d+(\.\d{1,3})?$/ : /^\d+$/).test(part));
  const size = Math.round(parts.reduce((sum, part, i) => sum + Number(part) * sizes[i], 0));
  if (!wellFormed || Number.isNaN(size))
    throw new Mistake(
      "this is not a valid interval; write it as in INTERVAL '90' SECOND or INTERVAL '1:30' HOUR TO MINUTE",
    );
  if (size > MOST_INTERVAL) throw new Mistake("this interval is too long; the most is about 270 years");
  return constant(signs.split("-").length % 2 === 0 ? 0 - size : size, UNIT_MONTHS[from] ? MONTHS : INTERVAL);
}
