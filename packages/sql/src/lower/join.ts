import type { JoinType } from "#operators/join/pairs";
import type { KeyedStream } from "#operators/stream/keyed-stream";
import { Stream } from "#operators/stream/stream";
import { type KeyOf, routeByKey } from "#operators/transform/keying";
import type { Key } from "#runtime";
import { columnsIn, type Expression, substitute } from "../expression/expression.js";
import { compile } from "../expression/program.js";
import { OTHER, property, RECORD } from "../expression/record.js";
import { test } from "../function/logic.js";
import type { Join } from "../plan/node.js";
import { SAME_INSTANT } from "../plan/window.js";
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
  const on: Condition = compile(
    test(
      "IS TRUE",
      substitute(node.condition, (index) => pair[index]),
      "=== true",
    ),
  );
  const keysOf = sides.map((flow, side) => keyFunction(flow, node.keys[side]));
  const [left, right] = sides.map((flow, side) => flow.stream.keyBy(keysOf[side]));
  const type = node.type.toLowerCase() as JoinType;
  let stream: Stream<unknown>;
  if (!within) stream = joinForEver(left, right, on, lowering.tuning.stateTtlMs);
  else if (type === "inner")
    stream = joinInPanes(sides, keysOf, "window" in within ? SAME_WINDOW : { ...within, closesEarly: false }, on);
  else if ("window" in within) stream = left.windowJoin(right, SAME_INSTANT, { type, on });
  else stream = left.intervalJoin(right, { lower: within.lowerMs, upper: within.upperMs, type, on });
  return {
    stream: lowering.keep(stream, node, stored),
    columns: columnsAt(property(RECORD, "left"), property(RECORD, "right")),
  };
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
