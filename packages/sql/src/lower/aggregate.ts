import type { Aggregate } from "#operators/aggregate/aggregate";
import { Stream } from "#operators/stream/stream";
import type { WindowedStream } from "#operators/stream/windowed-stream";
import type { WindowAssigner } from "#operators/window/assigner";
import type { SessionAssigner } from "#operators/window/sessions";
import type { KeyedWindow } from "#operators/window/window-step";
import { applying, type Expression } from "../expression/expression.js";
import { Program } from "../expression/program.js";
import { OTHER, property, RECORD } from "../expression/record.js";
import type { AggregateCall, Aggregation } from "../plan/node.js";
import { SAME_INSTANT } from "../plan/window.js";
import { BIGINT } from "../type/type.js";
import { distinct, type Flow, keyFunction, pack, readable, relocate } from "./flow.js";
import type { Lowering } from "./lowering.js";
import { boundsOf } from "./window.js";

/** The flow's records in windows, by these columns. */
export function windowed(
  flow: Flow,
  keys: readonly number[],
  assigner: WindowAssigner | SessionAssigner<unknown>,
  time: "event" | "processing" = "event",
): WindowedStream<unknown, KeyedWindow<unknown>> {
  return keys.length === 0
    ? flow.stream.windowAll(assigner, { time })
    : flow.stream.keyBy(keyFunction(flow, keys)).window(assigner, { time });
}

/** Every call is computed, read or not, so that all readers can share the step and its state keeps one layout. */
export function lowerAggregation(lowering: Lowering, node: Aggregation): Flow {
  const { calls, windowStart } = node;
  const window = node.window!;
  const { aligned } = window;
  const assigned = windowStart !== undefined;
  // Sessions that end together may have begun apart.
  const keys = assigned && !aligned ? [...node.keys, windowStart] : node.keys;
  const reads = [
    ...keys,
    ...calls.flatMap(({ argument, filter }) => (filter === undefined ? [argument] : [argument, filter])),
  ];
  const given = lowering.flow(node.input, reads);
  // With pre-aggregation the records never leave their task, so they need not become rows.
  const staysLocal = (assigned || aligned) && window.time === "event" && Stream.partsOf(given.stream).plan.preAggregate;
  const input = staysLocal ? readable(given, reads) : pack(given, distinct(reads));
  const results = windowed(input, keys, assigned ? SAME_INSTANT : window.assigner, window.time).aggregate(
    aggregateOf(calls, input),
  );

  const partOf = (field: string, index: number, count: number, type: Expression["type"]): Expression =>
    count === 1 ? property(RECORD, field, type) : property(property(RECORD, field), index, type);
  const end = property(RECORD, "end");
  const start = !assigned
    ? property(RECORD, "start")
    : aligned
      ? applying("window start", BIGINT, [end], (ms: number) => aligned.firstEndingAfter(ms - 1).start)
      : undefined;
  const bounds = boundsOf(window, start ?? end, end, node.columns);
  if (!start) bounds[0] = partOf("key", keys.length - 1, keys.length, bounds[0].type);
  const columns = [
    ...node.keys.map((_, i) => partOf("key", i, keys.length, node.columns[i].type)),
    ...calls.map(({ aggregator }, i) => partOf("value", i, calls.length, aggregator.type)),
    ...bounds,
  ];
  return { stream: lowering.keep(results, node, [reads]), columns };
}

/** All the calls as one aggregate. Its accumulator and its result are arrays, or for a single call just that call's. */
function aggregateOf(calls: readonly AggregateCall[], input: Flow): Aggregate<unknown, unknown, unknown> {
  const single = calls.length === 1;
  const slot = (of: string, i: number): string => (single ? of : `${of}[${i}]`);
  const each = <F>(method: "create" | "merge" | "result", ...accumulators: string[]): F => {
    const program = new Program();
    const values = calls.map(({ aggregator }, i) =>
      program.call(
        aggregator[method],
        accumulators.map((of) => slot(of, i)),
      ),
    );
    return program.finish(`return ${single ? values : `[${values}]`};`);
  };
  const program = new Program();
  const read = (index: number): string => program.code(relocate(input.columns[index]!, OTHER));
  const steps = calls.map(({ aggregator, argument, filter }, i) => {
    const value = program.variable();
    const wanted = `${filter === undefined ? "" : `${read(filter)} === true && `}(${value} = ${read(argument)}) !== null`;
    return `if (${wanted}) ${slot("r0", i)} = ${program.call(aggregator.add, [slot("r0", i), value])};`;
  });
  return {
    name: `sql 1: ${calls.map(({ name }) => name).join(", ")}`,
    create: each("create"),
    add: program.finish(`${steps.join("\n")} return r0;`),
    merge: each("merge", "r0", "r1"),
    result: each("result", "r0"),
  };
}
