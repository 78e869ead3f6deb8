import type { JoinType } from "#operators/join/pairs";
import type { KeyedStream } from "#operators/stream/keyed-stream";
import { Stream } from "#operators/stream/stream";
import { type KeyOf, routeByKey } from "#operators/transform/keying";
import type { Key } from "#runtime";
import { columnsIn, type Expression, operation, substitute } from "../expression/expression.js";
import { compile } from "../expression/program.js";
import { OTHER, property, RECORD } from "../expression/record.js";
import { allOf, test } from "../function/logic.js";
import type { Join, Node } from "../plan/node.js";
import { SAME_INSTANT } from "../plan/window.js";
import { BOOLEAN } from "../type/type.js";
import { BroadcastJoin } from "./broadcast-join.js";
import { distinct, type Flow, keyFunction, pack, relocate } from "./flow.js";
import type { Lowering } from "./lowering.js";
import { PaneJoin, type Span } from "./pane-join.js";

type Keyed = KeyedStream<unknown, Key>;
type Condition = (left: unknown, right: unknown) => boolean;

/** Each kind of join gives records with a `left` and a `right` row, one of them null in an outer join. */
export function lowerJoin(lowering: Lowering, node: Join, needed: readonly number[]): Flow {
  const { within } = node;
  const width = node.inputs[0].columns.length;
  const reads = [...needed, ...columnsIn(node.condition)];
  const stored = [0, 1].map((side) =>
    distinct([
      ...node.keys[side],
      ...reads.filter((index) => Number(index >= width) === side).map((index) => index - side * width),
    ]),
  );
  const sides = node.inputs.map((input, side) => pack(lowering.flow(input, stored[side]), stored[side]));
  const columnsAt = (...places: Expression[]): Expression[] => {
    const columns: Expression[] = [];
    for (const side of [0, 1])
      for (const index of stored[side])
        columns[index + side * width] = relocate(sides[side].columns[index]!, places[side]);
    return columns;
  };
  const pair = columnsAt(RECORD, OTHER);
  const condition = substitute(node.condition, (index) => pair[index]);
  const on = holding(condition);
  const keysOf = sides.map((flow, side) => keyFunction(flow, node.keys[side]));
  const [left, right] = sides.map((flow, side) => flow.stream.keyBy(keysOf[side]));
  const type = node.type.toLowerCase() as JoinType;
  let stream: Stream<unknown>;
  if (!within) stream = joinForEver(left, right, on, lowering.tuning.stateTtlMs);
  else if (type === "inner") {
    const span = "window" in within ? SAME_WINDOW : { ...within, closesEarly: false };
    const few = node.inputs.findLastIndex((input) => hasFewRows(input, span));
    const sameKeys = node.keys[0].map((key, i) =>
      operation("=", BOOLEAN, [pair[key], pair[node.keys[1][i] + width]], ([a, b]) => `${a} === ${b}`),
    );
    stream =
      few < 0
        ? joinInPanes(sides, keysOf, span, on)
        : joinByBroadcast(sides, few, span, holding(allOf([...sameKeys, condition])));
  } else if ("window" in within) stream = left.windowJoin(right, SAME_INSTANT, { type, on });
  else stream = left.intervalJoin(right, { lower: within.lowerMs, upper: within.upperMs, type, on });
  return {
    stream: lowering.keep(stream, node, stored),
    columns: columnsAt(property(RECORD, "left"), property(RECORD, "right")),
  };
}

function holding(condition: Expression): Condition {
  return compile(test("IS TRUE", condition, "=== true"));
}

/** An inner join with no bound in time. Any later row might match, so each is kept. */
function joinForEver(lefts: Keyed, rights: Keyed, on: Condition, ttl: number | undefined): Stream<unknown> {
  return lefts.connect(rights).process<unknown>((context) => {
    const [seenLeft, seenRight] = ["left", "right"].map((name) => context.listState<unknown>(name, { ttl }));
    return {
      onLeft(left) {
        for (const right of seenRight.get()) if (on(left, right)) context.emit({ left, right });
        seenLeft.add(left);
      },
      onRight(right) {
        for (const left of seenLeft.get()) if (on(left, right)) context.emit({ left, right });
        seenRight.add(right);
      },
    };
  });
}

/** The rows of one window all have the same time. */
const SAME_WINDOW: Span = { lowerMs: 0, upperMs: 0, closesEarly: true };

function joinInPanes(sides: readonly Flow[], keysOf: readonly KeyOf[], span: Span, on: Condition): Stream<unknown> {
  const parts = sides.map(({ stream }) => Stream.partsOf(stream));
  const { plan } = parts[0];
  const step = plan.addOperator({
    kind: "pane-join",
    inputs: parts.map(({ outlets }, side) => routeByKey(outlets, keysOf[side])),
    needsTime: true,
    stateLayout: `sql 1: join in panes, ${span.lowerMs}ms to ${span.upperMs}ms`,
    create: (context) => new PaneJoin(context, keysOf, span, on),
  });
  return new Stream(plan, [step.outlet()]);
}

/** A broadcast join compares each row with all of the other side's that are near it in time. */
const MOST_WINDOWS_IN_SPAN = 4;

/** True of an aggregate with one row for each window, if only a few windows end within the span. */
function hasFewRows(node: Node, span: Span): boolean {
  if (node.kind === "project" || node.kind === "filter") return hasFewRows(node.input, span);
  if (node.kind !== "aggregate" || node.keys.length > 0 || !node.window?.aligned) return false;
  const { aligned } = node.window;
  const { end } = aligned.firstEndingAfter(0);
  return span.upperMs - span.lowerMs <= MOST_WINDOWS_IN_SPAN * (aligned.firstEndingAfter(end).end - end);
}

function joinByBroadcast(sides: readonly Flow[], few: number, span: Span, on: Condition): Stream<unknown> {
  const parts = sides.map(({ stream }) => Stream.partsOf(stream));
  const step = parts[0].plan.addOperator({
    kind: "broadcast-join",
    inputs: parts.map(({ outlets }, side) =>
      outlets.map((outlet) => ({ ...outlet, routing: { kind: side === few ? "broadcast" : "forward" } })),
    ),
    needsTime: true,
    stateLayout: `sql 1: join with input ${few} broadcast, ${span.lowerMs}ms to ${span.upperMs}ms`,
    create: (context) => new BroadcastJoin(context, few, span, on),
  });
  return new Stream(parts[0].plan, [step.outlet()]);
}
