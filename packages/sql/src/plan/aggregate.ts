import { column, columnsIn, constant, type Expression } from "../expression/expression.js";
import { Mistake, type Place } from "../syntax/place.js";
import { isComposite, TIMESTAMP, typeName } from "../type/type.js";
import { everyColumn, plainColumn, project } from "./build.js";
import { type AggregateCall, type Aggregation, type Column, type Node, WINDOW_ROLES } from "./node.js";
import { type Window, windowAmong, windowColumns } from "./window.js";

export interface Grouping {
  readonly input: Node;
  /** The columns grouped by, window bounds among them. */
  readonly keys: readonly number[];
  readonly calls: readonly AggregateCall[];
  /** For the older form, which names a window in GROUP BY. */
  readonly window?: { readonly window: Window; readonly time: Column };
  readonly at?: Place;
}

export function checkKeys(what: string, columns: readonly Column[]): void {
  const unfit = columns.find(({ type }) => isComposite(type));
  if (unfit) throw new Mistake(`${what} cannot take a whole ${typeName(unfit.type)}; list its parts`);
}

/** Gives a node whose columns are the keys, the calls' results and, in the older form, the window's three. */
export function aggregate({ input, keys, calls, window: named, at }: Grouping): Node {
  checkKeys(
    "GROUP BY",
    keys.map((key) => input.columns[key]),
  );
  const node = (
    from: Node,
    own: readonly number[],
    window: Window | undefined,
    time: Column | undefined,
  ): Aggregation => {
    const results = calls.map(({ name, aggregator }) => ({
      name: name.toLowerCase().split(" ")[0],
      type: aggregator.type,
    }));
    const bounds = window ? windowColumns(window, time?.type ?? TIMESTAMP) : [];
    const columns = [...own.map((key) => plainColumn(input.columns[key])), ...results, ...bounds];
    return { kind: "aggregate", input: from, keys: own, calls, window, columns, at };
  };
  if (named) return node(input, keys, named.window, named.time);
  const window = windowAmong(keys.map((key) => input.columns[key]));
  if (!window) return node(input, keys, undefined, undefined);

  const roleOf = (key: number): number => WINDOW_ROLES.indexOf(input.columns[key].bound?.role as never);
  const own = keys.filter((key) => roleOf(key) < 0);
  const time = input.columns[keys.find((key) => roleOf(key) === 2) ?? -1];
  const read = calls.flatMap(({ argument, filter }) => (filter === undefined ? [argument] : [argument, filter]));
  const bare = withoutWindow(input, [...own, ...read], own);
  if (!bare && window.time === "processing")
    throw new Mistake(
      "windows of processing time must be aggregated directly, with no use of their bounds before GROUP BY",
    );
  const grouped = bare
    ? node(bare, own, window, time)
    : { ...node(input, own, window, time), windowStart: keys.find((key) => roleOf(key) === 0) };
  const places = [
    ...keys.map((key) => (roleOf(key) < 0 ? own.indexOf(key) : own.length + calls.length + roleOf(key))),
    ...calls.map((_, i) => own.length + i),
  ];
  return project(
    grouped,
    places.map((i) => column(i, grouped.columns[i].type)),
    places.map((i) => grouped.columns[i].name),
  );
}

/**
 * The same rows before a window function repeated them, if nothing on the way reads the window's bounds.
 * The aggregate then assigns the windows itself, which lets it share panes and work ahead of the shuffle.
 */
function withoutWindow(node: Node, read: readonly number[], keys: readonly number[]): Node | undefined {
  if (node.kind === "window") {
    const width = node.input.columns.length;
    const sameKeys =
      keys.every((key) => node.partition.includes(key)) && node.partition.every((key) => keys.includes(key));
    if (read.some((index) => index >= width) || (!node.window.aligned && !sameKeys)) return undefined;
    const blanks = node.columns.slice(width).map(({ type }) => constant(null, type));
    return project(
      node.input,
      [...everyColumn(node.input), ...blanks],
      node.columns.map(({ name }) => name),
    );
  }
  // A filter must not take rows out of a session before it has formed.
  if (node.kind === "filter" && windowAmong(node.columns)?.aligned) {
    const input = withoutWindow(node.input, [...read, ...columnsIn(node.condition)], keys);
    return input && { ...node, input };
  }
  if (node.kind !== "project") return undefined;
  const origin = (expression: Expression): number => (expression.kind === "column" ? expression.index : -1);
  const input = withoutWindow(
    node.input,
    [...new Set(columnsIn(...read.map((i) => node.expressions[i])))],
    keys.map((key) => (key < 0 ? key : origin(node.expressions[key]))),
  );
  return input && { ...node, input };
}
