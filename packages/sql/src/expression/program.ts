import { FatalError, messageOf } from "#runtime";
import { describePlace, Mistake } from "../syntax/place.js";
import { type Code, constant, type Expression, type Operation } from "./expression.js";

/**
 * One JavaScript function in the making. Its source is put together from fixed fragments and numbered
 * variables only: every literal or pattern from a query reaches it through `hold`, and a field's name as JSON.
 */
export class Program implements Code {
  private readonly held: unknown[] = [];
  private variables = 0;
  /** What to blame for an error, by the number that the code leaves in `site` before each call. */
  private readonly sites: (Operation["at"] | typeof USER)[] = [];
  private blame: Operation["at"];

  hold(value: unknown): string {
    return `k${this.held.push(value) - 1}`;
  }

  variable(): string {
    return `v${this.variables++}`;
  }

  call(fn: unknown, args: readonly string[]): string {
    return this.callAt(this.blame, fn, args);
  }

  callUser(fn: unknown, args: readonly string[]): string {
    return this.callAt(USER, fn, args);
  }

  /** The code of an expression in which no column is left. */
  code(expression: Expression): string {
    if (expression.kind === "column") throw new Error(`column ${expression.index} was never given a value`);
    if (expression.kind === "constant") {
      const { value } = expression;
      const plain =
        value === null || typeof value === "boolean" || (Number.isSafeInteger(value) && !Object.is(value, -0));
      return plain ? `(${value})` : this.hold(value);
    }
    const outer = this.blame;
    this.blame = expression.at ?? outer;
    const checks: string[] = [];
    const args = expression.args.map((arg) => {
      const code = this.code(arg);
      if (expression.seesNull || (arg.kind === "constant" && arg.value !== null)) return code;
      const variable = this.variable();
      checks.push(`(${variable} = ${code}) === null`);
      return variable;
    });
    const code = expression.emit(args, this);
    this.blame = outer;
    return checks.length === 0 ? `(${code})` : `(${checks.join(" || ")} ? null : (${code}))`;
  }

  /** Makes the function. Its parameters are `r0` and `r1`. */
  finish<F>(body: string, { async = false, Failure = FatalError as new (message: string) => Error } = {}): F {
    const explain = (error: unknown, site: number): unknown => {
      const at = this.sites[site];
      if (at === USER || !(error instanceof Error) || error instanceof FatalError) return error;
      return new Failure(
        at ? `${typeof at === "string" ? at : describePlace(at)}: ${messageOf(error)}` : messageOf(error),
      );
    };
    const variables = Array.from({ length: this.variables }, (_, i) => `, v${i}`).join("");
    const source = `"use strict";
      ${this.held.map((_, i) => `const k${i} = held[${i}];`).join(" ")}
      return ${async ? "async " : ""}(r0, r1) => {
        let site = -1${variables};
        try { ${body} } catch (error) { throw explain(error, site); }
      };`;
    return new Function("held", "explain", source)(this.held, explain);
  }

  private callAt(at: (typeof this.sites)[number], fn: unknown, args: readonly string[]): string {
    const variables = args.map(() => this.variable());
    const steps = args.map((arg, i) => `${variables[i]} = ${arg}, `).join("");
    return `(${steps}site = ${this.sites.push(at) - 1}, ${this.hold(fn)}(${variables}))`;
  }
}

const USER = Symbol("user");

export function compile<Result>(
  expression: Expression,
  settings?: Parameters<Program["finish"]>[1],
): (first?: unknown, second?: unknown) => Result {
  const program = new Program();
  return program.finish(`return ${program.code(expression)};`, settings);
}

/** Works out now what does not depend on a row. */
export function fold(expression: Expression): Expression {
  if (expression.kind !== "operation" || expression.volatile) return expression;
  if (expression.args.some((arg) => arg.kind !== "constant")) return expression;
  return constant(compile({ ...expression, at: undefined }, { Failure: Mistake })(), expression.type);
}
