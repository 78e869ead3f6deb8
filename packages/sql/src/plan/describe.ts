// Nodes in words, for `explain` and for the names of steps. The words for a node with state are also hashed into the id
// under which that state is saved (`Lowering.keep`), so changing them is a change of stored format.
import { formatDuration } from "#runtime";
import type { Expression } from "../expression/expression.js";
import { isNumeric, typeName } from "../type/type.js";
import { textWriter } from "../value/text.js";
import { UTC } from "../value/zone.js";
import { type Column, inputsOf, type Node } from "./node.js";

export function spell(expression: Expression, columns: readonly Column[], nested = false): string {
  const { type } = expression;
  if (expression.kind === "column") return columns[expression.index].name;
  if (expression.kind === "constant") {
    if (expression.value === null) return "NULL";
    const text = textWriter(type, UTC)(expression.value as never);
    return isNumeric(type) || type.kind === "BOOLEAN"
      ? text
      : `'${text.replaceAll("'", "''").replace(/\p{Cc}/gu, " ")}'`;
  }
  const { name } = expression;
  const args = (inner: boolean): string[] => expression.args.map((arg) => spell(arg, columns, inner));
  if (name.startsWith(".")) return args(true)[0] + name;
  if (name.endsWith("CAST"))
    return expression.cheap ? args(nested)[0] : `${name}(${args(false)[0]} AS ${typeName(type)})`;
  if (!/^(\W+|AND|OR|LIKE|IS .*)$/.test(name)) return `${name}(${args(false).join(", ")})`;
  const text = expression.args.length === 1 ? `${args(true)[0]} ${name}` : args(true).join(` ${name} `);
  return nested ? `(${text})` : text;
}

/** One line about the node itself. `needed` are those of its columns that something reads. */
export function describe(node: Node, needed: readonly number[]): string {
  const columns = inputsOf(node).flatMap((input) => input.columns);
  const names = (indexes: readonly number[], among: readonly Column[] = columns): string =>
    indexes.map((i) => among[i].name).join(", ");
  const by = (keys: readonly number[]): string => (keys.length > 0 ? ` by ${names(keys)}` : "");
  switch (node.kind) {
    case "scan":
      return `Read ${node.label}: ${names(needed, node.columns) || "no columns"}`;
    case "values":
      return `Values: ${node.rows.length} ${node.rows.length === 1 ? "row" : "rows"}`;
    case "project": {
      const items = needed.map((i) => [spell(node.expressions[i], columns), node.columns[i].name]);
      return `Select ${items.map(([text, name]) => (text === name ? name : `${text} AS ${name}`)).join(", ") || "no columns"}`;
    }
    case "filter":
      return `Filter ${spell(node.condition, columns)}`;
    case "unnest":
      return `Unnest ${spell(node.collection, columns)}`;
    case "union":
      return "Union all";
    case "retime":
      return `Take event time from ${names([node.time])}`;
    case "window":
      return `Assign windows, ${node.window.name}${by(node.partition)}`;
    case "aggregate": {
      const calls = node.calls.map(
        ({ name, argument, filter }) =>
          `${name}(${names([argument])})${filter === undefined ? "" : ` FILTER ${names([filter])}`}`,
      );
      return `Aggregate${by(node.keys)}, ${node.window?.name}: ${calls.join(", ") || "distinct rows"}`;
    }
    case "rank": {
      const order = node.order.map((key) => names([key.column]) + (key.descending ? " DESC" : "")).join(", ");
      const what = !node.window
        ? "Keep the first row"
        : Number.isFinite(node.limit)
          ? `Top ${node.limit}`
          : "Number rows";
      return `${what}${by(node.partition)}${node.window ? `, ${node.window.name}` : ""}: in order of ${order}`;
    }
    case "join": {
      const { within, keys, inputs, condition } = node;
      const span = !within
        ? "keeping every row"
        : "window" in within
          ? within.window.name
          : `right within ${[within.lowerMs, within.upperMs].map((ms) => (ms < 0 ? "-" : "+") + formatDuration(Math.abs(ms))).join(" to ")} of left`;
      const pairs = keys[0].map((key, i) => `left ${names([key])} = right ${names([keys[1][i]], inputs[1].columns)}`);
      const further = condition.kind === "constant" && condition.value === true ? [] : [spell(condition, columns)];
      return `Join (${node.type.toLowerCase()}), ${span}: ${[...pairs, ...further].join(" AND ") || "all pairs"}`;
    }
  }
}
