import type { AsyncSettings } from "#operators/transform/async-map";
import { UsageError } from "#runtime";
import { type Expression, operation } from "../expression/expression.js";
import { exported, imported } from "../expression/external.js";
import { parseWhole } from "../syntax/parse-script.js";
import { parseType } from "../syntax/parse-type.js";
import { Mistake } from "../syntax/place.js";
import { suggest } from "../syntax/suggest.js";
import { isAssignable } from "../type/coercion.js";
import { NULL, typeName } from "../type/type.js";
import { AGGREGATE_NAMES } from "./aggregates.js";
import { ARITHMETIC } from "./arithmetic.js";
import { cast } from "./cast.js";
import { COLLECTIONS } from "./collection.js";
import { argumentsOf, type Definition, type Invocation } from "./definition.js";
import { JSON_FUNCTIONS } from "./json.js";
import { LOGIC } from "./logic.js";
import { PATTERNS } from "./pattern.js";
import { STRINGS } from "./string.js";
import { TIME } from "./time.js";

/** A function written in TypeScript, for queries to call. */
export interface ScalarFunction {
  /** The SQL type of each parameter, such as "STRING". */
  readonly parameters: readonly string[];
  /** The SQL type of the result. */
  readonly returns: string;
  /** It is also called with null. */
  readonly evaluate: (...args: never[]) => unknown;
  /** Set this if `evaluate` returns a promise and is not declared `async`. */
  readonly async?: boolean;
}

/** How calls of async functions are made. */
export type AsyncCalls = Pick<AsyncSettings<unknown, unknown>, "concurrency" | "timeout" | "retries" | "retryDelay">;

const BUILT_IN = Object.entries({
  ...LOGIC,
  ...ARITHMETIC,
  ...STRINGS,
  ...PATTERNS,
  ...TIME,
  ...COLLECTIONS,
  ...JSON_FUNCTIONS,
});

/** The scalar functions that a session's queries can call. */
export class Library {
  private readonly definitions = new Map<string, Definition>(BUILT_IN);

  /** Those of all functions, without the operators that are symbols or phrases. */
  get names(): string[] {
    return [...AGGREGATE_NAMES, ...this.definitions.keys()].filter((name) => /^\w+$/.test(name));
  }

  add(name: string, fn: ScalarFunction): void {
    const key = name.toUpperCase();
    if (this.definitions.has(key) || AGGREGATE_NAMES.includes(key))
      throw new UsageError(`there is already a function ${key}; choose another name`);
    if (typeof fn?.evaluate !== "function" || !Array.isArray(fn.parameters) || typeof fn.returns !== "string") {
      throw new UsageError(
        `the function ${name} needs its types and its code, as in { parameters: ["STRING"], returns: "INT", evaluate: (text) => … }`,
      );
    }
    this.definitions.set(key, userDefinition(name, fn));
  }

  call(call: Invocation): Expression {
    const definition = this.definitions.get(call.name);
    if (definition) return definition(call);
    const advice = suggest(call.name, this.names, "functions");
    throw new Mistake(
      `unknown function ${call.name}; ${advice.endsWith("?") ? advice : "docs/sql.md lists those there are, and how to write one in TypeScript"}`,
    );
  }
}

function userDefinition(name: string, fn: ScalarFunction): Definition {
  const [returns, ...parameters] = [fn.returns, ...fn.parameters].map((text) =>
    parseWhole(text, `a type of the function ${name}`, parseType),
  );
  const async = fn.async ?? fn.evaluate.constructor.name === "AsyncFunction";
  return (call) => {
    const args = argumentsOf(call, ...parameters.map(() => "any" as const)).map((arg, i) => {
      if (isAssignable(arg.type, parameters[i])) return exported(cast(arg, parameters[i], call.zone));
      throw new Mistake(
        `${name} takes ${typeName(parameters[i])} as argument ${i + 1}, and is given ${typeName(arg.type)}; convert it with CAST`,
      );
    });
    const result = operation(
      call.name,
      NULL,
      args,
      (values, code) => `${async ? "await " : ""}${code.callUser(fn.evaluate, values)}`,
      { seesNull: true, volatile: true, async },
    );
    return imported(
      result,
      returns,
      "js",
      `the result of ${name}${async ? "" : " (if it is a promise, set async: true)"}`,
    );
  };
}
