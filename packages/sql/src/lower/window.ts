// Steps that put rows in time and in windows, without aggregating them.
import type { TimeWindow } from "#operators/window/assigner";
import { FatalError } from "#runtime";
import { applying, type Expression, operation } from "../expression/expression.js";
import { compile } from "../expression/program.js";
import { OTHER, property, RECORD, rowOf } from "../expression/record.js";
import type { Column, Retime, Windowed } from "../plan/node.js";
import type { Window } from "../plan/window.js";
import { refuse } from "../syntax/place.js";
import { cellsOf, distinct, type Flow, keyFunction, pack, readable, through } from "./flow.js";
import type { Lowering } from "./lowering.js";

/** The start, end and time columns of a window, given its bounds as instants. */
export function boundsOf(
  { zone }: Window,
  start: Expression,
  end: Expression,
  columns: readonly Column[],
): Expression[] {
  const [startType, endType, timeType] = columns.slice(-3).map(({ type }) => type);
  const onWall = (instant: Expression, type: Expression["type"]): Expression =>
    zone.fixedOffsetMs === 0
      ? { ...instant, type }
      : applying("wall clock", type, [instant], zone.toWall, { cheap: true });
  return [
    onWall(start, startType),
    onWall(end, endType),
    operation("last millisecond", timeType, [end], ([ms]) => `${ms} - 1`, { cheap: true }),
  ];
}

export function lowerRetime(lowering: Lowering, node: Retime, needed: readonly number[]): Flow {
  const reads = [node.time, ...needed];
  const input = readable(lowering.flow(node.input, reads), reads);
  const timeOf = compile<number | null>(input.columns[node.time]!);
  const { name, lagMs = 0 } = node.input.columns[node.time];
  const stream = through(input.stream, "event-time", (context) => {
    const output = context.output();
    return {
      records({ values, times: given }) {
        // Times are shared with other branches, so they are copied once one differs.
        let times = given;
        for (let i = 0; i < values.length; i++) {
          const time = timeOf(values[i]);
          if (time === times[i]) continue;
          if (time === null)
            throw new FatalError(`the time column ${name} is NULL in a row; filter such rows out first`);
          if (times === given) times = given.slice();
          times[i] = time;
        }
        output.batch({ values, times });
      },
      heldWatermark: () => context.watermark - lagMs,
    };
  });
  return { ...input, stream };
}

export function lowerWindow(lowering: Lowering, node: Windowed, needed: readonly number[]): Flow {
  const { window, partition } = node;
  const { aligned } = window;
  if (window.time === "processing")
    refuse(node.at, "windows of processing time must be aggregated; add GROUP BY window_start, window_end");
  const width = node.input.columns.length;
  const kept = needed.filter((index) => index < width);
  const stored = distinct([...kept, ...partition]);
  const given = lowering.flow(node.input, stored);
  const input = aligned ? readable(given, [...kept, ...kept]) : pack(given, stored);
  const bounds = boundsOf(window, property(OTHER, "start"), property(OTHER, "end"), node.columns);
  const rowIn: (record: unknown, window: TimeWindow) => unknown = compile(
    rowOf(new Map(needed.map((index) => [index, index < width ? input.columns[index]! : bounds[index - width]]))),
  );
  const result = { columns: cellsOf(RECORD, node.columns, needed), cells: needed.length };
  if (!aligned) {
    const sessions = input.stream.keyBy(keyFunction(input, partition)).window(window.assigner);
    return {
      ...result,
      stream: lowering.keep(
        sessions.process((rows, session) => rows.map((row) => rowIn(row, session))),
        node,
        [stored],
      ),
    };
  }
  const stream = through(input.stream, "windows", (context) => {
    const output = context.output();
    return {
      records({ values, times }) {
        for (let i = 0; i < values.length; i++) {
          for (
            let next = aligned.firstEndingAfter(times[i]);
            next.start <= times[i];
            next = aligned.firstEndingAfter(next.end)
          ) {
            output.push(rowIn(values[i], next), next.end - 1);
          }
        }
      },
    };
  });
  return { ...result, stream };
}
