import { fromArray } from "#operators/source/from-array";
import { Stream } from "#operators/stream/stream";
import { columnsIn, type Expression, hasTrait } from "../expression/expression.js";
import { compile } from "../expression/program.js";
import { OTHER, property, RECORD, rowOf } from "../expression/record.js";
import { test } from "../function/logic.js";
import type { Filter, Project, Union, Unnest, Values } from "../plan/node.js";
import { Mistake } from "../syntax/place.js";
import { cellsOf, distinct, type Flow, over, pack, readable, rowFrom } from "./flow.js";
import type { Lowering } from "./lowering.js";

export function lowerValues(lowering: Lowering, node: Values, needed: readonly number[]): Flow {
  const rows = node.rows.map((columns) => compile(rowOf(new Map(needed.map((index) => [index, columns[index]])))));
  const stream = lowering.job
    .from(fromArray(rows.map((_, i) => i)))
    .name("values")
    .map((i) => rows[i]());
  return { stream, columns: cellsOf(RECORD, node.columns, needed), cells: needed.length };
}

export function lowerProject(lowering: Lowering, node: Project, needed: readonly number[]): Flow {
  const wanted = needed.map((index) => node.expressions[index]);
  const reads = columnsIn(...wanted);
  const waits = wanted.some((expression) => hasTrait(expression, "async"));
  const given = lowering.flow(node.input, reads);
  // Rows whose calls are under way are kept in checkpoints.
  const input = waits ? pack(given, distinct(reads)) : readable(given, reads);
  const columns: Expression[] = [];
  for (const index of needed) columns[index] = over(input, node.expressions[index]);
  if (!waits) return { ...input, columns };
  const evaluate = compile(rowFrom({ ...input, columns }, needed), { async: true });
  const stream = input.stream.asyncMap(evaluate, lowering.tuning.asyncCalls);
  return {
    stream: lowering.keep(stream, node, [distinct(reads)]).name("async select"),
    columns: cellsOf(RECORD, columns, needed),
    cells: needed.length,
  };
}

export function lowerFilter(lowering: Lowering, node: Filter, needed: readonly number[]): Flow {
  const reads = [...columnsIn(node.condition), ...needed];
  const input = readable(lowering.flow(node.input, reads), reads);
  return { ...input, stream: input.stream.filter(compile(test("IS TRUE", over(input, node.condition), "=== true"))) };
}

/** A union is no step but a list of its inputs, which views that read a view twice would double each time. */
const MOST_BRANCHES = 1000;

export function lowerUnion(lowering: Lowering, node: Union, needed: readonly number[]): Flow {
  const [first, ...others] = node.inputs.map((input) => pack(lowering.flow(input, needed), needed).stream);
  const stream = first.union(...others);
  if (Stream.partsOf(stream).outlets.length > MOST_BRANCHES)
    throw new Mistake(`this query has more than ${MOST_BRANCHES} branches of UNION ALL; split it up`);
  return { stream, columns: cellsOf(RECORD, node.columns, needed), cells: needed.length };
}

export function lowerUnnest(lowering: Lowering, node: Unnest, needed: readonly number[]): Flow {
  const width = node.input.columns.length;
  const kept = needed.filter((index) => index < width);
  const reads = [...columnsIn(node.collection), ...kept, ...kept];
  const input = readable(lowering.flow(node.input, reads), reads);
  const { type } = node.collection;
  const hasParts = type.kind !== "ARRAY" || type.element.kind === "ROW";
  const part = (index: number): Expression => (hasParts ? partOf(index - width) : OTHER);
  const collectionOf = compile<Iterable<unknown> | null>(over(input, node.collection));
  const rowWith = compile(
    rowOf(new Map(needed.map((index) => [index, index < width ? input.columns[index]! : part(index)]))),
  );
  const stream = input.stream.flatMap((record) => {
    const rows = Array.from(collectionOf(record) ?? [], (item) => rowWith(record, item));
    return rows.length === 0 && node.outer ? [rowWith(record, null)] : rows;
  });
  return { stream: stream.name("unnest"), columns: cellsOf(RECORD, node.columns, needed), cells: needed.length };
}

/** Of a ROW or of a map's entry, which is NULL if the item is. */
function partOf(index: number): Expression {
  return { ...(property(OTHER, index) as Extract<Expression, { kind: "operation" }>), seesNull: false };
}
