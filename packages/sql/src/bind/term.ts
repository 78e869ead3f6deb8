import type { Expression } from "../expression/expression.js";
import { fold } from "../expression/program.js";
import { AGGREGATE_NAMES } from "../function/aggregates.js";
import { cast } from "../function/cast.js";
import type { Library } from "../function/library.js";
import type { Node } from "../plan/node.js";
import type { Call, Name, Term } from "../syntax/ast.js";
import { located, Mistake, refuse } from "../syntax/place.js";
import { typeName } from "../type/type.js";
import type { Zone } from "../value/zone.js";
import { interval, literal } from "./literal.js";
import { fieldNamed, type Scope } from "./scope.js";

/** What the names in a query mean. */
export interface Context {
  readonly zone: Zone;
  readonly functions: Library;
  /** The table or view of this name. It refuses one that is unknown. */
  relation(name: Name): Node;
}

/** Gives a meaning to calls that are not scalar functions, such as aggregates, in the clauses that allow them. */
export type Special = (call: Call) => Expression | undefined;

export const GROUP_WINDOW = /^(TUMBLE|HOP|SESSION)(?:_(START|END|ROWTIME|PROCTIME))?$/;

/** Looks up a term's names and checks its types. */
export function bindTerm(term: Term, scope: Scope, context: Context, special?: Special): Expression {
  const bind = (inner: Term): Expression => bindTerm(inner, scope, context, special);
  const blamed = (expression: Expression): Expression =>
    expression.kind === "operation" ? checkedSize({ ...expression, at: expression.at ?? term.at }) : expression;
  return located(term.at, () => {
    switch (term.kind) {
      case "name":
        return scope.resolve(term.parts, term.at);
      case "literal":
        return literal(term.form, term.text);
      case "interval":
        return interval(term.text, term.from, term.to);
      case "cast":
        return blamed(cast(bind(term.operand), term.type, context.zone, term.safe));
      case "field":
        return fieldNamed(bind(term.row), term.name);
      case "call":
        return (
          special?.(term) ??
          blamed(
            fold(context.functions.call({ name: scalarName(term), args: term.args.map(bind), zone: context.zone })),
          )
        );
    }
  });
}

export function bindCondition(
  clause: string,
  term: Term,
  scope: Scope,
  context: Context,
  special?: Special,
): Expression {
  const condition = bindTerm(term, scope, context, special);
  if (condition.type.kind === "BOOLEAN" || condition.type.kind === "NULL") return condition;
  return refuse(
    term.at,
    `${clause} needs a condition, and this is ${typeName(condition.type)}; compare it with something`,
  );
}

/** The milliseconds of a term that must be a fixed interval. */
export function bindInterval(term: Term, scope: Scope, context: Context): number {
  const length = bindTerm(term, scope, context);
  if (length.kind === "constant" && length.type.kind === "INTERVAL" && Number.isSafeInteger(length.value))
    return length.value as number;
  return refuse(
    term.at,
    length.type.kind === "MONTHS"
      ? "months and years vary in length; give the interval in days"
      : "expected an interval, such as INTERVAL '5' MINUTE",
  );
}

function scalarName({ name, over, distinct, filter }: Call): string {
  if (AGGREGATE_NAMES.includes(name))
    throw new Mistake(
      `the aggregate ${name} cannot stand here; use it in SELECT or HAVING, and not inside another aggregate`,
    );
  if (over || name === "ROW_NUMBER")
    throw new Mistake("ROW_NUMBER() needs OVER (…), and a place in the SELECT list of a query with no GROUP BY");
  const window = GROUP_WINDOW.exec(name)?.[1];
  if (window)
    throw new Mistake(
      `${name} needs GROUP BY ${window}(…) with the same arguments; with a window in FROM, select window_start and window_end`,
    );
  if (distinct || filter)
    throw new Mistake(
      `${name} is not an aggregate, so it takes no ${distinct ? "DISTINCT" : "FILTER"}; the aggregates are ${AGGREGATE_NAMES.join(", ")}`,
    );
  return name;
}

/** BETWEEN and IN repeat their operand, so nesting them can make far more code than there is text. */
const MOST_PARTS = 20_000;
const sizes = new WeakMap<Expression, number>();

function sizeOf(expression: Expression): number {
  if (expression.kind !== "operation") return 1;
  if (!sizes.has(expression))
    sizes.set(
      expression,
      expression.args.reduce((sum, arg) => sum + sizeOf(arg), 1),
    );
  return sizes.get(expression)!;
}

function checkedSize(expression: Expression): Expression {
  if (sizeOf(expression) > MOST_PARTS) throw new Mistake("this expression is too large; split it up with views");
  return expression;
}
