// Comparisons and conditions, in SQL's logic of three values.
import { applying, type Expression, isOperation, operation, TRUE } from "../expression/expression.js";
import { Mistake } from "../syntax/place.js";
import { BOOLEAN, isComposite, isTemporal, typeName } from "../type/type.js";
import { cast } from "./cast.js";
import { argumentsOf, type Definition, type Definitions, type Invocation, unified } from "./definition.js";

const SEES_NULL = { seesNull: true };

/** Operands of one type that JavaScript's own operators compare rightly. Text beside a time is read as one. */
function comparable(call: Invocation): Expression[] {
  const time = call.args.find((arg) => isTemporal(arg.type))?.type;
  const args = unified(
    call,
    call.args.map((arg) => (time && arg.type.kind === "STRING" ? cast(arg, time, call.zone) : arg)),
  );
  if (isComposite(args[0].type))
    throw new Mistake(`values of ${typeName(args[0].type)} cannot be compared; compare their parts`);
  return args;
}

function comparison(operator: string): Definition {
  return (call) => operation(call.name, BOOLEAN, comparable(call), ([a, b]) => `${a} ${operator} ${b}`);
}

/** One operand that is `decisive` settles the result; failing that, a NULL leaves it unknown. */
function connective(name: string, decisive: boolean, args: readonly Expression[]): Expression {
  return operation(
    name,
    BOOLEAN,
    args,
    (operands, code) => {
      const variables = operands.map(() => code.variable());
      const decided = operands.map((operand, i) => `(${variables[i]} = ${operand}) === ${decisive}`).join(" || ");
      return `${decided} ? ${decisive} : ${variables.map((v) => `${v} === null`).join(" || ")} ? null : ${!decisive}`;
    },
    SEES_NULL,
  );
}

export function allOf(conditions: readonly Expression[]): Expression {
  return conditions.length > 1 ? connective("AND", false, conditions) : (conditions[0] ?? TRUE);
}

/** The conditions that must all hold for this one to. */
export function conjunctsOf(condition: Expression): Expression[] {
  if (condition.kind === "constant" && condition.value === true) return [];
  return isOperation(condition, "AND") ? condition.args.flatMap(conjunctsOf) : [condition];
}

export function test(name: string, value: Expression, comparison: string): Expression {
  return operation(name, BOOLEAN, [value], ([code]) => `${code} ${comparison}`, SEES_NULL);
}

const compare = (call: Invocation, name: string, ...args: Expression[]): Expression =>
  LOGIC[name]({ ...call, name, args });

function choice(call: Invocation, args: readonly Expression[]): Expression {
  const isResult = (i: number): boolean => i % 2 === 1 || i === args.length - 1;
  const results = unified(
    call,
    args.filter((_, i) => isResult(i)),
  );
  const checked = args.map((arg, i) =>
    isResult(i) ? results[Math.floor(i / 2)] : argumentsOf({ ...call, args: [arg] }, "boolean")[0],
  );
  const emit = (codes: string[]): string =>
    codes.map((code, i) => (i === codes.length - 1 ? code : isResult(i) ? `${code} : ` : `${code} ? `)).join("");
  return operation("CASE", results[0].type, checked, emit, SEES_NULL);
}

const coalesce: Definition = (call) => {
  const args = unified(call, argumentsOf(call, "any", "any*"));
  return operation("COALESCE", args[0].type, args, (codes) => codes.join(" ?? "), SEES_NULL);
};

function extreme(better: (a: number, b: number) => boolean): Definition {
  return (call) => {
    const args = comparable({ ...call, args: argumentsOf(call, "any", "any*") });
    return applying(call.name, args[0].type, args, (...values: number[]) =>
      values.reduce((a, b) => (better(b, a) ? b : a)),
    );
  };
}

export const LOGIC: Definitions = {
  "=": comparison("==="),
  "<>": comparison("!=="),
  "<": comparison("<"),
  "<=": comparison("<="),
  ">": comparison(">"),
  ">=": comparison(">="),
  "IS DISTINCT FROM": (call) => operation(call.name, BOOLEAN, comparable(call), ([a, b]) => `${a} !== ${b}`, SEES_NULL),
  "IS NULL": ({ name, args }) => test(name, args[0], "=== null"),
  "IS TRUE": (call) => test(call.name, argumentsOf(call, "boolean")[0], "=== true"),
  "IS FALSE": (call) => test(call.name, argumentsOf(call, "boolean")[0], "=== false"),
  NOT: (call) => operation("NOT", BOOLEAN, argumentsOf(call, "boolean"), ([a]) => `!${a}`),
  AND: (call) => allOf(argumentsOf(call, "boolean*")),
  OR: (call) => connective("OR", true, argumentsOf(call, "boolean*")),
  BETWEEN(call) {
    const [value, low, high] = call.args;
    return allOf([compare(call, ">=", value, low), compare(call, "<=", value, high)]);
  },
  IN(call) {
    const args = comparable(call);
    const [value, ...options] = args;
    if (options.length < 4 || options.some((option) => option.kind !== "constant")) {
      return connective(
        "OR",
        true,
        options.map((option) => compare(call, "=", value, option)),
      );
    }
    const set = new Set(options.map((option) => option.kind === "constant" && option.value));
    return operation(
      "IN",
      BOOLEAN,
      args,
      ([given], code) => {
        const v = code.variable();
        return `(${v} = ${given}) === null ? null : ${code.hold(set)}.has(${v}) || ${set.has(null) ? null : false}`;
      },
      SEES_NULL,
    );
  },
  CASE: (call) => choice(call, call.args),
  IF: (call) => choice(call, argumentsOf(call, "boolean", "any", "any")),
  COALESCE: coalesce,
  IFNULL: (call) => coalesce({ ...call, args: argumentsOf(call, "any", "any") }),
  NULLIF(call) {
    const args = comparable({ ...call, args: argumentsOf(call, "any", "any") });
    const result = applying("NULLIF", args[0].type, args, (a: unknown, b: unknown) => (a === b ? null : a), SEES_NULL);
    return cast(result, call.args[0].type.kind === "NULL" ? result.type : call.args[0].type, call.zone);
  },
  GREATEST: extreme((a, b) => a > b),
  LEAST: extreme((a, b) => a < b),
};
