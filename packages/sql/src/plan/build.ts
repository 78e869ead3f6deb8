// Makes nodes, and works out what their columns still say about time.
import { column, columnsIn, type Expression, hasTrait, isOperation, substitute } from "../expression/expression.js";
import { allOf, conjunctsOf } from "../function/logic.js";
import { Mistake } from "../syntax/place.js";
import { isInteger, typeName } from "../type/type.js";
import { spell } from "./describe.js";
import type { Column, Node, Project } from "./node.js";

export const plainColumn = ({ name, type }: Column): Column => ({ name, type });

export function everyColumn(node: Node): Expression[] {
  return node.columns.map(({ type }, index) => column(index, type));
}

export function project(input: Node, expressions: readonly Expression[], names: readonly string[]): Project {
  const columns = expressions.map((expression, i): Column => {
    const [name, { type }] = [names[i], expression];
    if (expression.kind === "column") return { ...input.columns[expression.index], name };
    return { name, type, time: isOperation(expression, "PROCTIME") ? "processing" : undefined };
  });
  return { kind: "project", input, expressions, columns };
}

/** The node, with a column added for each expression that is not one already; and where each of them is. */
export function withColumns(input: Node, expressions: readonly Expression[]): [Node, number[]] {
  const all = everyColumn(input);
  const places = expressions.map((expression) =>
    expression.kind === "column" ? expression.index : all.push(expression) - 1,
  );
  if (all.length === input.columns.length) return [input, places];
  return [
    project(
      input,
      all,
      all.map((expression) => spell(expression, input.columns)),
    ),
    places,
  ];
}

export function filter(input: Node, conditions: readonly Expression[]): Node {
  if (conditions.length === 0) return input;
  const condition = allOf(conditions);
  if (hasTrait(condition, "async")) {
    const [wider, [verdict]] = withColumns(input, [condition]);
    return project(
      filter(wider, [column(verdict, condition.type)]),
      everyColumn(input),
      input.columns.map(({ name }) => name),
    );
  }
  const limited = conjunctsOf(condition).reduce((node, conjunct) => withRankLimit(node, conjunct) ?? node, input);
  return { kind: "filter", input: limited, condition, columns: input.columns };
}

/** If the condition caps a ROW_NUMBER further down, the same plan with that cap known to it. */
function withRankLimit(node: Node, condition: Expression): Node | undefined {
  if (columnsIn(condition).length !== 1 || !isOperation(condition, "<", "<=", "=", ">", ">=")) return undefined;
  if (node.kind === "project" || node.kind === "filter") {
    const input = withRankLimit(
      node.input,
      node.kind === "filter" ? condition : substitute(condition, (i) => node.expressions[i]),
    );
    return input && { ...node, input };
  }
  const flipped = condition.args[0].kind === "constant";
  const [number, cap] = flipped ? condition.args.toReversed() : condition.args;
  if (node.kind !== "rank" || number.kind !== "column" || number.index !== node.columns.length - 1) return undefined;
  if (cap.kind !== "constant" || !isInteger(cap.type) || condition.name.startsWith(flipped ? "<" : ">"))
    return undefined;
  return {
    ...node,
    limit: Math.max(1, Math.min(node.limit, Number(cap.value) - (condition.name.endsWith("=") ? 0 : 1))),
  };
}

/** The node, with this column as the time that the runtime keeps for its rows. */
export function timedBy(input: Node, time: number): Node {
  const chosen = input.columns[time];
  if (!chosen.time) {
    const usable = input.columns.find((other) => other.time);
    const fix = usable
      ? `use ${usable.name}`
      : "declare WATERMARK FOR it in CREATE TABLE, and select it unchanged. A join with no time bound drops the watermark, so window before it, or bound it";
    throw new Mistake(
      `${chosen.name} (${typeName(chosen.type)}) has no watermark, so no window on it would ever close; ${fix}`,
    );
  }
  if (chosen.lagMs === undefined) return input;
  return {
    kind: "retime",
    input,
    time,
    columns: input.columns.map((other, i) => (i === time ? { ...other, lagMs: undefined } : plainColumn(other))),
  };
}

/** The inputs have the same types already. */
export function union(inputs: readonly Node[]): Node {
  const columns = inputs[0].columns.map((first, i): Column => {
    const all = inputs.map((input) => input.columns[i]);
    const lags = all.flatMap(({ lagMs }) => lagMs ?? []);
    const sameBound = all.every(
      ({ bound }) => bound?.role === first.bound?.role && bound?.window.name === first.bound?.window.name,
    );
    return {
      ...plainColumn(first),
      time: all.every(({ time }) => time === first.time) ? first.time : undefined,
      lagMs: lags.length > 0 ? Math.max(...lags) : undefined,
      bound: sameBound ? first.bound : undefined,
    };
  });
  return { kind: "union", inputs, columns };
}
