import { column, type Expression, hasTrait } from "../expression/expression.js";
import { unified } from "../function/definition.js";
import { conjunctsOf } from "../function/logic.js";
import { aggregate, checkKeys } from "../plan/aggregate.js";
import { everyColumn, project, timedBy, union, withColumns } from "../plan/build.js";
import type { Node, Rank } from "../plan/node.js";
import { windowAmong } from "../plan/window.js";
import type { Call, Query, Select, Term, View } from "../syntax/ast.js";
import { located, Mistake, refuse } from "../syntax/place.js";
import { BIGINT } from "../type/type.js";
import { bindFrom, renamed, rowsOf } from "./from.js";
import { Groups, isGrouped } from "./groups.js";
import { Scope } from "./scope.js";
import { bindCondition, bindTerm, type Context, type Special } from "./term.js";

const ONE_EMPTY_ROW: Node = { kind: "values", rows: [[]], columns: [] };

/** Turns a query into a plan, or refuses it with the place of the mistake. */
export function bindQuery(query: Query, context: Context): Node {
  return located(query.at, () => {
    switch (query.kind) {
      case "select":
        return bindSelect(query, context);
      case "with":
        return bindQuery(
          query.body,
          query.views.reduce((outer, view) => withRelation(outer, view.name.text, bindView(view, outer)), context),
        );
      case "union": {
        const inputs = query.parts.map((part) => bindQuery(part, context));
        const rows = sameTypes("UNION ALL", inputs.map(everyColumn), context);
        return union(inputs.map((input, i) => project(input, rows[i], namesOf(inputs[0]))));
      }
      case "values": {
        const rows = sameTypes(
          "VALUES",
          query.rows.map((row) => row.map((term) => bindTerm(term, new Scope([]), context))),
          context,
        );
        if (rows.flat().some((value) => hasTrait(value, "async")))
          throw new Mistake("VALUES cannot call an async function; call it in a SELECT around them");
        return { kind: "values", rows, columns: rows[0].map(({ type }, i) => ({ name: `EXPR$${i}`, type })) };
      }
    }
  });
}

export const namesOf = (node: Node): string[] => node.columns.map(({ name }) => name);

export function bindView({ name, columns, query }: View, context: Context): Node {
  const node = bindQuery(query, context);
  return columns ? project(node, everyColumn(node), renamed(name, namesOf(node), columns)) : node;
}

export function withRelation(outer: Context, name: string, node: Node): Context {
  return {
    zone: outer.zone,
    functions: outer.functions,
    relation: (wanted) => (wanted.text === name ? node : outer.relation(wanted)),
  };
}

function sameTypes(name: string, rows: readonly Expression[][], { zone }: Context): Expression[][] {
  const odd = rows.find((row) => row.length !== rows[0].length);
  if (odd)
    throw new Mistake(
      `one part of ${name} has ${rows[0].length} columns, and another ${odd.length}; give each the same`,
    );
  const columns = rows[0].map((_, i) =>
    unified(
      { name: `column ${i + 1} of ${name}`, zone },
      rows.map((row) => row[i]),
    ),
  );
  return rows.map((_, row) => columns.map((values) => values[row]));
}

function bindSelect(select: Select, context: Context): Node {
  const rows = select.from ? bindFrom(select.from, context) : rowsOf(ONE_EMPTY_ROW);
  const { scope } = rows;
  let input = rows.where(select.where ? conjunctsOf(bindCondition("WHERE", select.where, scope, context)) : []);
  const groups = isGrouped(select) ? new Groups(select, input, scope, context) : undefined;
  const numbering: Special = (call) => {
    if (!call.over) return undefined;
    input = bindRank(call, input, scope, context);
    return column(input.columns.length - 1, BIGINT);
  };
  const items = select.items.flatMap((item, position) => {
    if (item.kind === "star") return located(item.at, () => scope.star(item.table));
    return {
      name: item.alias ?? nameOf(item.term) ?? `EXPR$${position}`,
      value: bindTerm(item.term, scope, context, groups?.special ?? numbering),
    };
  });
  const values = items.map(({ value }) => value);
  const names = unique(items.map(({ name }) => name));
  const result = groups ? groups.finish(values, names) : project(input, values, names);
  return select.distinct
    ? aggregate({ input: result, keys: names.map((_, i) => i), calls: [], at: select.at })
    : result;
}

function nameOf(term: Term): string | undefined {
  return term.kind === "name" ? term.parts.at(-1) : term.kind === "field" ? term.name : undefined;
}

/** A name that comes again gets a number, as in Flink: id, id0, id1. */
function unique(names: readonly string[]): string[] {
  const taken = new Set<string>();
  for (const name of names) {
    let candidate = name;
    for (let n = 0; taken.has(candidate); n++) candidate = name + n;
    taken.add(candidate);
  }
  return [...taken];
}

function bindRank({ over, args, at }: Call, rows: Node, scope: Scope, context: Context): Rank {
  if (args.length > 0) refuse(at, "ROW_NUMBER takes no arguments");
  const { partitionBy, orderBy } = over!;
  const [wide, places] = withColumns(
    rows,
    [...partitionBy, ...orderBy.map(({ term }) => term)].map((term) => bindTerm(term, scope, context)),
  );
  checkKeys(
    "OVER",
    places.map((place) => wide.columns[place]),
  );
  const keys = places.slice(0, partitionBy.length);
  const order = orderBy.map(({ descending, nullsFirst }, i) => ({
    column: places[keys.length + i],
    descending,
    nullsFirst,
  }));
  const window = windowAmong(keys.map((key) => wide.columns[key]));
  if (window?.time === "processing")
    throw new Mistake("ROW_NUMBER over windows of processing time is not supported; use event time");
  const input = !window && wide.columns[order[0].column].time ? timedBy(wide, order[0].column) : wide;
  const partition = window?.aligned ? keys.filter((key) => !input.columns[key].bound) : keys;
  return {
    kind: "rank",
    input,
    partition,
    order,
    window,
    limit: Number.POSITIVE_INFINITY,
    columns: [...input.columns, { name: "row_number", type: BIGINT }],
    at,
  };
}
