// The ends of a job: an INSERT into a table, or a SELECT that prints.
import type { Sink } from "#runtime";
import type { Target } from "../connector/connector.js";
import { type ResultFormat, results } from "../connector/local.js";
import { columnsIn, constant } from "../expression/expression.js";
import { cast } from "../function/cast.js";
import { mapRows } from "../lower/flow.js";
import type { Lowering } from "../lower/lowering.js";
import { everyColumn } from "../plan/build.js";
import type { Node } from "../plan/node.js";
import type { Name } from "../syntax/ast.js";
import { located, type Place, refuse } from "../syntax/place.js";
import { isAssignable } from "../type/coercion.js";
import { typeName } from "../type/type.js";
import type { Zone } from "../value/zone.js";
import { columnNamed } from "./columns.js";
import type { DeclaredTable } from "./declared-table.js";

export interface Output {
  readonly rows: Node;
  /** Absent for a bare SELECT. */
  readonly table?: DeclaredTable;
  readonly at?: Place;
  target(format: ResultFormat): Target;
}

export function selection(rows: Node, zone: Zone, at?: Place): Output {
  return {
    rows,
    at,
    target: (format) => results(format, { fields: rows.columns, primaryKey: [], zone }, everyColumn(rows)),
  };
}

/** Columns are matched by position, as in any SQL. */
export function insertion(
  rows: Node,
  table: DeclaredTable,
  { at }: Name,
  listed: readonly Name[] | undefined,
  zone: Zone,
): Output {
  const all = table.written.map(({ name }) => name);
  const names = listed?.map((name) => all[columnNamed(all, name)]) ?? all;
  const twice = listed?.find(({ text }, i) => names.indexOf(text) !== i);
  if (twice) refuse(twice.at, `${twice.text} is listed twice; remove one`);
  if (names.length !== rows.columns.length) {
    refuse(
      at,
      `${table.name} takes ${names.length} columns (${names.join(", ")}), and the query gives ${rows.columns.length} (${rows.columns.map(({ name }) => name).join(", ")})`,
    );
  }
  const given = everyColumn(rows);
  const values = table.written.map(({ name, type }) => {
    const place = names.indexOf(name);
    if (place < 0) return constant(null, type);
    const value = given[place];
    if (!isAssignable(value.type, type)) {
      refuse(
        at,
        `the column ${name} of ${table.name} is ${typeName(type)}, and column ${place + 1} of the query, ${rows.columns[place].name}, is ${typeName(value.type)}; check their order, or convert it with CAST`,
      );
    }
    // As in Flink, a length limit is left to the target to enforce.
    return type.kind === "STRING" && value.type.kind === "STRING" ? value : located(at, () => cast(value, type, zone));
  });
  const target = table.write(values, at);
  return { rows, table, at, target: () => target };
}

/** Adds an output to a job. Its sink passes on the notes that nothing has taken yet. */
export function addOutput(
  lowering: Lowering,
  { rows, table, at, target }: Output,
  format: ResultFormat,
  notes: readonly string[],
): void {
  const { sink, record } = target(format);
  const noting: Sink<never> = {
    ...sink,
    open(context) {
      if (context.subtask === 0) for (const note of notes) context.warn(note);
      return sink.open(context);
    },
  };
  const step = located(at, () => mapRows<never>(lowering.flow(rows, columnsIn(record)), record)).to(noting);
  lowering.pin(step.name(table?.name ?? "results"), "sink", table?.label ?? "");
  if (table?.sinkParallelism) step.setParallelism(table.sinkParallelism);
}
