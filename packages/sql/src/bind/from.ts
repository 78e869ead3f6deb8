import { type Expression, hasTrait, shift } from "../expression/expression.js";
import { conjunctsOf } from "../function/logic.js";
import { checkKeys } from "../plan/aggregate.js";
import { filter, plainColumn, timedBy } from "../plan/build.js";
import { join, sideOf } from "../plan/join.js";
import type { Node } from "../plan/node.js";
import { windowColumns, windowOver } from "../plan/window.js";
import type { From, JoinClause, Name, Term, WindowCall } from "../syntax/ast.js";
import { located, Mistake, refuse } from "../syntax/place.js";
import { type Field, typeName } from "../type/type.js";
import { bindQuery } from "./query.js";
import { type Entry, Scope } from "./scope.js";
import { bindCondition, bindInterval, bindTerm, type Context } from "./term.js";

/** A FROM clause whose names are known. Its plan waits for WHERE, since that may hold a join's keys and bounds. */
export interface Rows {
  readonly scope: Scope;
  readonly width: number;
  where(conditions: readonly Expression[]): Node;
}

export function rowsOf(node: Node, table?: string): Rows {
  return {
    scope: Scope.of(node.columns, table),
    width: node.columns.length,
    where: (conditions) => filter(node, conditions),
  };
}

export function bindFrom(from: From, context: Context): Rows {
  switch (from.kind) {
    case "table":
      return rowsOf(context.relation(from.name), from.name.text);
    case "query":
      return rowsOf(bindQuery(from.query, context));
    case "alias": {
      const rows = bindFrom(from.from, context);
      return { ...rows, scope: aliased(rows.scope, from.name, from.columns) };
    }
    case "window":
      return rowsOf(bindWindow(from, context));
    case "join":
      return located(from.at, () => bindJoin(from, context));
    case "unnest":
      return refuse(
        from.at,
        "UNNEST must follow the table whose column it takes apart, as in FROM orders CROSS JOIN UNNEST(items) AS t (item)",
      );
  }
}

/** The names that a list after a view's or an alias's name gives to its columns. */
export function renamed(owner: Name, old: readonly string[], names: readonly Name[] | undefined): readonly string[] {
  if (names && names.length !== old.length)
    refuse(owner.at, `${owner.text} has ${old.length} columns, and ${names.length} are named; name each once`);
  return names?.map(({ text }) => text) ?? old;
}

function aliased(scope: Scope, table: Name, columns: readonly Name[] | undefined): Scope {
  const entries = scope.entries.filter(({ hidden }) => !hidden);
  const names = renamed(
    table,
    entries.map(({ name }) => name),
    columns,
  );
  return new Scope(entries.map(({ value }, i) => ({ table: table.text, name: names[i], value })));
}

/** The position of the column that a term names. */
export function bindColumn(term: Term, scope: Scope, context: Context): number {
  const value = bindTerm(term, scope, context);
  return value.kind === "column"
    ? value.index
    : refuse(
        term.at,
        "expected the name of a column; compute the value in CREATE TABLE, and put the watermark on that column",
      );
}

function bindWindow(call: WindowCall, context: Context): Node {
  const rows = bindFrom(call.input, context);
  const time = bindColumn(call.time, rows.scope, context);
  const untimed = rows.where([]);
  const input = located(call.time.at, () => timedBy(untimed, time));
  const lengths = call.intervals.map((term) => bindInterval(term, rows.scope, context));
  const partition = call.partitionBy.map((term) => bindColumn(term, rows.scope, context));
  return located(call.at, () => {
    checkKeys(
      "PARTITION BY",
      partition.map((index) => input.columns[index]),
    );
    const window = windowOver(input.columns[time], call.window, lengths, context.zone);
    const added = windowColumns(window, input.columns[time].type);
    const taken = added.find(({ name }) => input.columns.some((own) => own.name === name));
    if (taken)
      throw new Mistake(
        `the input of ${call.window} already has a column ${taken.name}; leave it out, or rename it with AS`,
      );
    return {
      kind: "window",
      input,
      window,
      partition,
      columns: [...input.columns.map(plainColumn), ...added],
      at: call.at,
    };
  });
}

function bindJoin(clause: JoinClause, context: Context): Rows {
  const left = bindFrom(clause.left, context);
  const target = clause.right.kind === "alias" ? clause.right.from : clause.right;
  if (target.kind === "unnest") return bindUnnest(clause, left, target.collection, context);
  const right = bindFrom(clause.right, context);
  const { type } = clause;
  const { scope, own } = matching(
    clause,
    left.scope.beside(right.scope, left.width),
    left.scope.entries.length,
    context,
  );
  // Rows of a side that is never padded with NULL can be filtered before the join; of the other, only by ON.
  const padded = [type === "RIGHT" || type === "FULL", type === "LEFT" || type === "FULL"];
  return {
    scope,
    width: left.width + right.width,
    where(conditions) {
      const [on, where] = type === "INNER" ? [[...own, ...conditions], []] : [own, conditions];
      const early = [0, 1].map((side) =>
        [...(padded[1 - side] ? [] : on), ...(padded[side] ? [] : where)].filter(
          (condition) => sideOf(condition, left.width) === side,
        ),
      );
      const remaining = (all: readonly Expression[]): Expression[] =>
        all.filter((condition) => !early.flat().includes(condition));
      const inputs = [left.where(early[0]), right.where(early[1].map((condition) => shift(condition, -left.width)))];
      return filter(
        located(clause.at, () => join(type, inputs[0], inputs[1], remaining(on), clause.at)),
        remaining(where),
      );
    },
  };
}

/** What ON or USING asks for. With USING, each pair of columns becomes one. */
function matching(
  { on, using = [], type }: JoinClause,
  both: Scope,
  leftCount: number,
  context: Context,
): { scope: Scope; own: Expression[] } {
  if (on) return { scope: both, own: conjunctsOf(bindCondition("ON", on, both, context)) };
  const sides = [both.entries.slice(0, leftCount), both.entries.slice(leftCount)].map((entries) => new Scope(entries));
  const own: Expression[] = [];
  const merged = using.map(
    ({ text, at }): Entry =>
      located(at, () => {
        const args = sides.map((side) => side.resolve([text]));
        own.push(context.functions.call({ name: "=", args, zone: context.zone }));
        return {
          name: text,
          value:
            type === "FULL"
              ? context.functions.call({ name: "COALESCE", args, zone: context.zone })
              : args[type === "RIGHT" ? 1 : 0],
        };
      }),
  );
  const rest = both.entries.map((entry) =>
    merged.some(({ name }) => name === entry.name) ? { ...entry, hidden: true } : entry,
  );
  return { scope: new Scope([...merged, ...rest]), own };
}

function bindUnnest(clause: JoinClause, left: Rows, term: Term, context: Context): Rows {
  const collection = bindTerm(term, left.scope, context);
  const { type } = collection;
  if (type.kind !== "ARRAY" && type.kind !== "MAP")
    refuse(term.at, `UNNEST takes an ARRAY or a MAP, and is given ${typeName(type)}`);
  if (hasTrait(collection, "async")) refuse(term.at, "UNNEST cannot call an async function; call it in a subquery");
  const fields: readonly Field[] =
    type.kind === "MAP"
      ? [
          { name: "KEY", type: type.key },
          { name: "VALUE", type: type.value },
        ]
      : type.element.kind === "ROW"
        ? type.element.fields
        : [{ name: "EXPR$0", type: type.element }];
  const items =
    clause.right.kind === "alias"
      ? aliased(Scope.of(fields), clause.right.name, clause.right.columns)
      : Scope.of(fields);
  const { scope, own } = matching(clause, left.scope.beside(items, left.width), left.scope.entries.length, context);
  const outer = clause.type === "LEFT";
  if (clause.type !== "INNER" && (!outer || own.length > 0))
    throw new Mistake("UNNEST goes with CROSS JOIN, or with LEFT JOIN … ON TRUE");
  return {
    scope,
    width: left.width + fields.length,
    where(conditions) {
      const early = conditions.filter((condition) => sideOf(condition, left.width) === 0);
      const input = left.where(early);
      const node: Node = { kind: "unnest", input, collection, outer, columns: [...input.columns, ...fields] };
      return filter(node, [...own, ...conditions.filter((condition) => !early.includes(condition))]);
    },
  };
}
