// Decides what kind of join a condition asks for.
import { column, columnsIn, type Expression, hasTrait, isOperation, rewrite, shift } from "../expression/expression.js";
import { allOf, test } from "../function/logic.js";
import type { JoinType } from "../syntax/ast.js";
import { Mistake, type Place } from "../syntax/place.js";
import { filter, plainColumn, project, timedBy, withColumns } from "./build.js";
import type { Column, Join, Node } from "./node.js";
import { windowAmong } from "./window.js";

/** Which side's columns an expression reads: 0, 1, or undefined for both or neither. */
export function sideOf(expression: Expression, leftWidth: number): 0 | 1 | undefined {
  const sides = new Set(columnsIn(expression).map((index) => (index < leftWidth ? 0 : 1)));
  return sides.size === 1 && !hasTrait(expression, "volatile") ? [...sides][0] : undefined;
}

/** `conditions` read the left's columns and then the right's, which are also the result's. */
export function join(type: JoinType, left: Node, right: Node, conditions: readonly Expression[], at?: Place): Node {
  const waiting = conditions.filter((condition) => hasTrait(condition, "async"));
  if (waiting.length > 0) {
    if (type !== "INNER")
      throw new Mistake("an outer join's ON cannot call an async function; call it in a subquery before the join");
    return filter(
      join(
        type,
        left,
        right,
        conditions.filter((condition) => !waiting.includes(condition)),
        at,
      ),
      waiting,
    );
  }
  const width = left.columns.length;
  const all = [...left.columns, ...right.columns];
  const equalities = conditions.flatMap((condition) => {
    const sides = isOperation(condition, "=") ? condition.args.map((arg) => sideOf(arg, width)) : [];
    if (!isOperation(condition, "=") || sides.includes(undefined) || sides[0] === sides[1]) return [];
    return [{ condition, pair: sides[0] === 0 ? condition.args : condition.args.toReversed() }];
  });
  const boundsEqual = equalities.filter(({ pair }) => {
    const [a, b] = pair.map((part) => (part.kind === "column" ? all[part.index].bound : undefined));
    return a && a.role === b?.role && a.window.name === b.window.name;
  });
  const window = windowAmong(boundsEqual.map(({ pair }) => all[columnsIn(pair[0])[0]]));
  if (window?.time === "processing")
    throw new Mistake("a join of processing-time windows is not supported; use event time");
  const interval = window ? undefined : intervalOf(conditions, all, width);

  // The end of a window that is the same for every key settles its start.
  const settled: readonly Expression[] = window?.aligned
    ? boundsEqual.map(({ condition }) => condition)
    : (interval?.conditions ?? []);
  const keyed = equalities.filter(({ condition }) => !settled.includes(condition));
  const rest = conditions.filter(
    (condition) => !settled.includes(condition) && !keyed.some((key) => key.condition === condition),
  );
  const [[first, firstKeys], [second, secondKeys]] = [left, right].map((input, side) => {
    const time = interval && interval.times[side] - side * width;
    const timed = time !== undefined && input.columns[time].time ? timedBy(input, time) : input;
    return withColumns(
      timed,
      keyed.map(({ pair }) => shift(pair[side], -side * width)),
    );
  });

  const place = (index: number): number => (index < width ? index : index - width + first.columns.length);
  const moved = rest.map((condition) =>
    rewrite(condition, (part) => (part.kind === "column" ? { ...part, index: place(part.index) } : undefined)),
  );
  // Keys group NULL with NULL, but in a join it equals nothing.
  const present = firstKeys.map((key) => test("IS NOT NULL", column(key, first.columns[key].type), "!== null"));
  const columns = [first, second].flatMap((input, side) => {
    const padded = type === "FULL" || type === (side === 0 ? "RIGHT" : "LEFT");
    return input.columns.map((own, index): Column => {
      if (padded || own.time === "processing") return plainColumn(own);
      if (window) return own;
      if (!own.time || interval?.times[side] !== index + side * width) return plainColumn(own);
      return {
        ...plainColumn(own),
        time: "event",
        lagMs: Math.max(0, side === 0 ? interval.upperMs : -interval.lowerMs) + 1,
      };
    });
  });
  const within = window ? { window } : interval && { lowerMs: interval.lowerMs, upperMs: interval.upperMs };
  const joined: Join = {
    kind: "join",
    type,
    inputs: [first, second],
    keys: [firstKeys, secondKeys],
    condition: allOf([...present, ...moved]),
    within,
    columns,
    at,
  };
  if (columns.length === all.length) return joined;
  return project(
    joined,
    all.map(({ type }, index) => column(place(index), type)),
    all.map(({ name }) => name),
  );
}

/** An expression that is always this far from the runtime's time for a row, once that is set by `column`. */
interface Moment {
  readonly column: number;
  readonly offsetMs: number;
}

function momentOf(expression: Expression, columns: readonly Column[]): Moment | undefined {
  if (expression.kind === "column") {
    const { time, bound } = columns[expression.index];
    if (time) return { column: expression.index, offsetMs: 0 };
    if (bound?.window.zone.fixedOffsetMs !== 0 || bound.window.time !== "event") return undefined;
    const beforeEndMs = bound.role === "end" ? 0 : bound.window.sizeMs;
    return beforeEndMs === undefined ? undefined : { column: expression.index, offsetMs: 1 - beforeEndMs };
  }
  if (isOperation(expression, "CAST") && expression.cheap) return momentOf(expression.args[0], columns);
  if (!isOperation(expression, "+", "-")) return undefined;
  const [time, interval] = expression.args;
  const moment =
    interval.kind === "constant" &&
    interval.type.kind === "INTERVAL" &&
    interval.value !== null &&
    momentOf(time, columns);
  return moment
    ? { ...moment, offsetMs: moment.offsetMs + (expression.name === "+" ? 1 : -1) * (interval.value as number) }
    : undefined;
}

const MIRRORED: Readonly<Record<string, string>> = { "<": ">", "<=": ">=", "=": "=", ">": "<", ">=": "<=" };

/** The bounds that the conditions put on the right's time less the left's, if they put both. */
function intervalOf(
  all: readonly Expression[],
  columns: readonly Column[],
  leftWidth: number,
): { lowerMs: number; upperMs: number; times: number[]; conditions: Expression[] } | undefined {
  let [lowerMs, upperMs] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
  let times: number[] | undefined;
  const conditions: Expression[] = [];
  for (const condition of all) {
    if (!isOperation(condition, ...Object.keys(MIRRORED))) continue;
    const [a, b] = condition.args.map((arg) => momentOf(arg, columns));
    if (!a || !b || a.column < leftWidth === b.column < leftWidth) continue;
    // Turned so that it reads: right, operator, left.
    const [left, right, operator] = a.column < leftWidth ? [a, b, MIRRORED[condition.name]] : [b, a, condition.name];
    if ([left, right].some((moment) => columns[moment.column].time === "processing")) {
      throw new Mistake("an interval join in processing time is not supported; compare columns that have watermarks");
    }
    times ??= [left.column, right.column];
    const sameClock = (one: number, other: number): boolean =>
      one === other || (!!columns[one].bound && !!columns[other].bound);
    if (!sameClock(times[0], left.column) || !sameClock(times[1], right.column)) continue;
    const gapMs = left.offsetMs - right.offsetMs;
    if (operator[0] !== "<") lowerMs = Math.max(lowerMs, operator === ">" ? gapMs + 1 : gapMs);
    if (operator[0] !== ">") upperMs = Math.min(upperMs, operator === "<" ? gapMs - 1 : gapMs);
    conditions.push(condition);
  }
  if (!times || !Number.isFinite(lowerMs + upperMs)) return undefined;
  if (lowerMs > upperMs) throw new Mistake("no rows can meet these bounds on time; put the earlier bound first");
  return { lowerMs, upperMs, times, conditions };
}
