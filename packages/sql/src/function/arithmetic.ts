import { applying, type Expression, operation } from "../expression/expression.js";
import { Mistake } from "../syntax/place.js";
import { type Arithmetic, decimalResult } from "../type/coercion.js";
import {
  asDecimal,
  bitsOf,
  DOUBLE,
  decimalType,
  INT,
  isExact,
  isInteger,
  isInterval,
  isNumeric,
  MAX_PRECISION,
  type SqlType,
  typeName,
} from "../type/type.js";
import {
  absolute,
  add,
  divide,
  type Exact,
  multiply,
  negate,
  type Rounding,
  remainder,
  rescale,
  subtract,
  withinPrecision,
  wrap,
} from "../value/exact.js";
import { shortestFloat } from "../value/text.js";
import { cast } from "./cast.js";
import {
  argumentsOf,
  type Definition,
  type Definitions,
  type Invocation,
  literalOf,
  plain,
  unified,
} from "./definition.js";
import { roundTime, shiftTime } from "./time.js";

const EXACT: Record<Arithmetic, (a: Exact, b: Exact) => Exact> = {
  "+": add,
  "-": subtract,
  "*": multiply,
  "/": divide,
  "%": remainder,
};

function arithmetic(operator: Arithmetic): Definition {
  return (call) => {
    const [a, b] = argumentsOf(call, "any", "any");
    if (isInterval(a.type) || isInterval(b.type)) return withInterval(call, operator);
    if ([a, b].some(({ type }) => !isNumeric(type) && type.kind !== "NULL")) throw misfit(call);
    if (isExact(a.type) && isExact(b.type) && !(isInteger(a.type) && isInteger(b.type)))
      return onDecimals(operator, a, b);
    const args = unified(call, [a, b]);
    const { type } = args[0];
    if (isInteger(type)) return onIntegers(operator, type, args);
    return operation(
      operator,
      type,
      args,
      ([x, y]) => `${type.kind === "FLOAT" ? "Math.fround" : ""}(${x} ${operator} ${y})`,
    );
  };
}

function misfit({ name, args }: Invocation): Mistake {
  const [a, b] = args.map(({ type }) => typeName(type));
  const advice = /^TIME|^DATE/.test(a)
    ? "add or subtract an INTERVAL, or use TIMESTAMPDIFF"
    : "convert with CAST, or join text with ||";
  return new Mistake(`${name} cannot be applied to ${a} and ${b}; ${advice}`);
}

/** Overflow wraps around, as in Java. */
function onIntegers(operator: Arithmetic, type: SqlType, args: Expression[]): Expression {
  const bits = bitsOf(type);
  const compute = EXACT[operator];
  return operation(operator, type, args, (operands, code) => {
    const v = code.variable();
    const fits = bits === 64 ? `typeof ${v} === "number"` : "false";
    return `${v} = ${code.call(compute, operands)}, ${fits} ? ${v} : ${code.hold(wrap)}(${v}, ${bits})`;
  });
}

function onDecimals(operator: Arithmetic, a: Expression, b: Expression): Expression {
  const [x, y] = [asDecimal(a.type), asDecimal(b.type)];
  const type = decimalResult(operator, x, y);
  const common = Math.max(x.scale, y.scale);
  const compute = EXACT[operator];
  const extra = type.scale + y.scale - x.scale;
  const digits: (p: Exact, q: Exact) => Exact =
    operator === "*"
      ? (p, q) => rescale(multiply(p, q), x.scale + y.scale, type.scale)
      : operator === "/"
        ? (p, q) => divide(rescale(p, 0, Math.max(extra, 0)), rescale(q, 0, Math.max(-extra, 0)), "half-up")
        : (p, q) => rescale(compute(rescale(p, x.scale, common), rescale(q, y.scale, common)), common, type.scale);
  return applying(operator, type, [a, b], (p: Exact, q: Exact) => withinPrecision(digits(p, q), type.precision));
}

function withInterval(call: Invocation, operator: Arithmetic): Expression {
  const swap =
    (operator === "+" && !isInterval(call.args[1].type)) || (operator === "*" && !isInterval(call.args[0].type));
  const [a, b] = swap ? call.args.toReversed() : call.args;
  if (operator === "+" || operator === "-") {
    if (a.type.kind === b.type.kind) return operation(operator, a.type, [a, b], ([x, y]) => `${x} ${operator} ${y}`);
    const shifted = isInterval(b.type) && shiftTime(operator, a, b, call.zone);
    if (shifted) return shifted;
  } else if (operator !== "%" && isNumeric(b.type)) {
    return operation(
      operator,
      a.type,
      [a, cast(b, DOUBLE, call.zone)],
      ([x, y]) => `Math.trunc(${x} ${operator} ${y})`,
    );
  }
  throw misfit(call);
}

/** A function whose result has the type of its argument. */
function sameType(onDouble: (value: number) => number, onExact: (digits: Exact, scale: number) => Exact): Definition {
  return (call) => {
    const [value] = call.args.length === 1 && isInterval(call.args[0].type) ? call.args : argumentsOf(call, "number");
    const { type } = value;
    const [bits, scale] = [bitsOf(type), type.kind === "DECIMAL" ? type.scale : 0];
    const exactly = (digits: Exact): Exact => (bits ? wrap(onExact(digits, 0), bits) : onExact(digits, scale));
    return applying(call.name, type, [value], isExact(type) ? exactly : onDouble);
  };
}

function rounded(call: Invocation, value: Expression, places: number, rounding: Rounding): Expression {
  const { type } = value;
  if (Math.abs(places) > 300) throw new Mistake(`${call.name} takes from -300 to 300 places`);
  const name = `${call.name} ${places}`;
  if (isExact(type)) {
    const { precision, scale } = asDecimal(type);
    if (places >= scale) return value;
    const kept = Math.max(places, 0);
    const result = isInteger(type) ? type : decimalType(Math.min(MAX_PRECISION, precision - scale + kept + 1), kept);
    return applying(name, result, [value], (digits: Exact) =>
      rescale(rescale(digits, scale, places, rounding), places, kept),
    );
  }
  if (rounding === "floor" || rounding === "ceiling")
    return applying(name, type, [value], rounding === "floor" ? Math.floor : Math.ceil);
  // The decimal digits are rounded, not the binary ones: 1.005 gives 1.01.
  const scaled = (size: number, by: number): number => {
    const [digits, exponent] = size.toExponential().split("e");
    return Number(`${digits}e${Number(exponent) + by}`);
  };
  const round = rounding === "down" ? Math.floor : Math.round;
  const onDouble = (x: number): number => {
    const size = Number.isFinite(x) ? scaled(Math.abs(x), places) : x;
    return Number.isFinite(size) ? Math.sign(x) * scaled(round(size), -places) + 0 : x;
  };
  return applying(
    name,
    type,
    [value],
    type.kind === "FLOAT" ? (x: number) => Math.fround(onDouble(shortestFloat(x))) : onDouble,
  );
}

function toPlaces(rounding: Rounding): Definition {
  return (call) => {
    const [value, places] = argumentsOf(call, "number", "int?");
    return rounded(call, value, places ? literalOf(call, places, "the number of places") : 0, rounding);
  };
}

function toWhole(rounding: "floor" | "ceiling"): Definition {
  return (call) =>
    call.args.length === 2 ? roundTime(call, rounding) : rounded(call, argumentsOf(call, "number")[0], 0, rounding);
}

const ON_DOUBLES = {
  SQRT: Math.sqrt,
  EXP: Math.exp,
  LN: Math.log,
  LOG2: Math.log2,
  LOG10: Math.log10,
  SIN: Math.sin,
  COS: Math.cos,
  TAN: Math.tan,
  ASIN: Math.asin,
  ACOS: Math.acos,
  ATAN: Math.atan,
  SINH: Math.sinh,
  COSH: Math.cosh,
  TANH: Math.tanh,
  DEGREES: (x: number) => (x * 180) / Math.PI,
  RADIANS: (x: number) => (x / 180) * Math.PI,
};

export const ARITHMETIC: Definitions = {
  ...Object.fromEntries(Object.entries(ON_DOUBLES).map(([name, fn]) => [name, plain(["double"], DOUBLE, fn)])),
  "+": arithmetic("+"),
  "-": arithmetic("-"),
  "*": arithmetic("*"),
  "/": arithmetic("/"),
  "%": arithmetic("%"),
  MOD: arithmetic("%"),
  NEGATE: sameType((x) => -x, negate),
  ABS: sameType(Math.abs, absolute),
  SIGN: sameType(Math.sign, (digits, scale) => rescale(Math.sign(Number(digits)), 0, scale)),
  ROUND: toPlaces("half-up"),
  TRUNCATE: toPlaces("down"),
  FLOOR: toWhole("floor"),
  CEIL: toWhole("ceiling"),
  CEILING: toWhole("ceiling"),
  POWER: plain(["double", "double"], DOUBLE, Math.pow),
  ATAN2: plain(["double", "double"], DOUBLE, Math.atan2),
  LOG: plain(["double", "double?"], DOUBLE, (a: number, b?: number) =>
    b === undefined ? Math.log(a) : Math.log(b) / Math.log(a),
  ),
  PI: plain([], DOUBLE, () => Math.PI),
  E: plain([], DOUBLE, () => Math.E),
  RAND: (call) => applying("RAND", DOUBLE, argumentsOf(call), Math.random, { volatile: true }),
  RAND_INTEGER: (call) =>
    applying(call.name, INT, argumentsOf(call, "int"), (bound: number) => Math.floor(Math.random() * bound), {
      volatile: true,
    }),
};
