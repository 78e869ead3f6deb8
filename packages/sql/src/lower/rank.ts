import type { Aggregate } from "#operators/aggregate/aggregate";
import type { Stream } from "#operators/stream/stream";
import { constant } from "../expression/expression.js";
import { compile } from "../expression/program.js";
import { OTHER, RECORD, rowOf } from "../expression/record.js";
import type { Rank, SortKey } from "../plan/node.js";
import { SAME_INSTANT } from "../plan/window.js";
import { BIGINT } from "../type/type.js";
import { windowed } from "./aggregate.js";
import { cellsOf, distinct, type Flow, keyFunction, pack } from "./flow.js";
import type { Lowering } from "./lowering.js";

export function lowerRank(lowering: Lowering, node: Rank, needed: readonly number[]): Flow {
  const last = node.columns.length - 1;
  const ordering = node.window ? node.order.map(({ column }) => column) : [];
  const stored = distinct([...needed.filter((index) => index !== last), ...node.partition, ...ordering]);
  const input = pack(lowering.flow(node.input, stored), stored);
  if (!node.window) {
    const byEventTime = node.input.columns[node.order[0].column].time === "event";
    const stream = keepFirst(input, node.partition, byEventTime, lowering.tuning.stateTtlMs);
    return {
      ...input,
      stream: lowering.keep(stream, node, [stored]),
      columns: Object.assign([...input.columns], { [last]: constant(1, BIGINT) }),
    };
  }
  const numbered = compile(rowOf(new Map(needed.map((index) => [index, input.columns[index] ?? OTHER]))));
  const top = topRows(node.limit, comparator(node.order, input));
  const stream = windowed(input, node.partition, SAME_INSTANT).aggregate(top, (rows) =>
    rows.map((row, i) => numbered(row, i + 1)),
  );
  return {
    stream: lowering.keep(stream, node, [stored]),
    columns: cellsOf(RECORD, node.columns, needed),
    cells: needed.length,
  };
}

type Comparator = (a: unknown, b: unknown) => number;

function comparator(order: readonly SortKey[], flow: Flow): Comparator {
  const keys = order.map((key) => ({ ...key, of: compile<number | null>(flow.columns[key.column]!) }));
  return (a, b) => {
    for (const { of, descending, nullsFirst } of keys) {
      const x = of(a);
      const y = of(b);
      if (x === y) continue;
      if (x === null || y === null) return (x === null) === nullsFirst ? -1 : 1;
      return x < y === descending ? 1 : -1;
    }
    return 0;
  };
}

/** Keeps the best rows; of equals, those that came first. It sorts only once it holds twice as many as it needs. */
function topRows(limit: number, compare: Comparator): Aggregate<unknown, unknown[], unknown[]> {
  const best = (rows: unknown[]): unknown[] => {
    rows.sort(compare).length = Math.min(rows.length, limit);
    return rows;
  };
  const add = (rows: unknown[], row: unknown): unknown[] => {
    // The first `limit` rows are in order whenever there are more than that.
    if (rows.length >= limit && compare(row, rows[limit - 1]) >= 0) return rows;
    const length = rows.push(row);
    return length === limit || length >= 2 * limit ? best(rows) : rows;
  };
  return {
    name: "sql 1: top rows",
    create: () => [],
    add,
    merge: (first, second) => second.reduce(add, first),
    result: best,
  };
}

/** In event time a row is known to be its key's first only when the watermark has passed it. */
function keepFirst(
  flow: Flow,
  keys: readonly number[],
  byEventTime: boolean,
  ttl: number | undefined,
): Stream<unknown> {
  return flow.stream.keyBy(keyFunction(flow, keys)).process<unknown>((context) => {
    const emitted = context.valueState<true>("emitted", { ttl });
    const earliest = context.valueState<{ time: number; row: unknown }>("earliest");
    const late = context.counter("late");
    const emit = (row: unknown): void => {
      emitted.set(true);
      context.emit(row);
    };
    return {
      onRecord(row) {
        const { time } = context;
        if (emitted.get()) return;
        if (!byEventTime) return emit(row);
        if (time < context.watermark) return void late.value++;
        const rival = earliest.get();
        if (rival && rival.time <= time) return;
        if (rival) context.timers.delete(rival.time);
        earliest.set({ time, row });
        context.timers.set(time);
      },
      onTimer() {
        emit(earliest.get()!.row);
        earliest.clear();
      },
    };
  });
}
