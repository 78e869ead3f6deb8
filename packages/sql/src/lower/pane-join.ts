import { checkTimed, lateHandler } from "#operators/window/windows";
import type { Batch, Key, Operator, OperatorContext, Output, Panes } from "#runtime";

/** Rows match if `left + lowerMs <= right <= left + upperMs`. */
export interface Span {
  readonly lowerMs: number;
  readonly upperMs: number;
  /** Set if a row is late once the watermark has reached its time, as in a window, rather than passed it. */
  readonly closesEarly: boolean;
}

interface Side {
  readonly keyOf: (row: unknown) => Key;
  /** Each key's rows in a slice of time, as a time and then a row. */
  readonly panes: Panes<unknown[]>;
  /** Where its partners lie, from a row's own time. */
  readonly fromMs: number;
  readonly toMs: number;
}

/** A row is kept for about this many panes at most. */
const MOST_PANES = 16;

/**
 * An inner join in event time. An outer join must revisit each row when it expires, which takes a timer for
 * each; this one owes nothing for a row that found no partner, so it drops whole slices of time. The rows that it
 * emits are still in its state, which is safe because SQL never changes a row.
 */
export class PaneJoin implements Operator {
  private readonly sides: readonly Side[];
  private readonly paneMs: number;
  private readonly output: Output;
  private readonly late: ReturnType<typeof lateHandler>;

  constructor(
    private readonly context: OperatorContext,
    keysOf: readonly Side["keyOf"][],
    private readonly span: Span,
    private readonly on: (left: unknown, right: unknown) => boolean,
  ) {
    const { lowerMs, upperMs } = span;
    this.sides = [
      { keyOf: keysOf[0], panes: context.keyed.panes("left"), fromMs: lowerMs, toMs: upperMs },
      { keyOf: keysOf[1], panes: context.keyed.panes("right"), fromMs: -upperMs, toMs: -lowerMs },
    ];
    this.paneMs = Math.max(upperMs - lowerMs + 1, Math.ceil(Math.max(-lowerMs, upperMs) / MOST_PANES));
    this.output = context.output();
    this.late = lateHandler(context);
  }

  records({ values, times }: Batch, input: number): void {
    const { keyOf, panes } = this.sides[input];
    const earliest = this.context.watermark + (this.span.closesEarly ? 1 : 0);
    for (let i = 0; i < values.length; i++) {
      const row = values[i];
      const time = times[i];
      checkTimed(time);
      if (time < earliest) {
        this.late(row, time, 1);
        continue;
      }
      const key = keyOf(row);
      this.match(row, time, key, input);
      const pane = panes.open(Math.floor(time / this.paneMs));
      const cell = pane.find(key);
      if (cell) cell.value.push(time, row);
      else pane.add(key, [time, row]);
    }
  }

  watermark(time: number): void {
    for (const { panes, toMs } of this.sides) {
      for (let first = panes.first(); first !== undefined; first = panes.first()) {
        if ((first + 1) * this.paneMs + toMs > time) break;
        panes.drop(first);
      }
    }
  }

  private match(row: unknown, time: number, key: Key, input: number): void {
    const from = time + this.sides[input].fromMs;
    const to = time + this.sides[input].toMs;
    const { panes } = this.sides[1 - input];
    for (let number = Math.floor(from / this.paneMs); number * this.paneMs <= to; number++) {
      const others = panes.get(number)?.find(key)?.value;
      for (let at = 0; others !== undefined && at < others.length; at += 2) {
        const otherTime = others[at] as number;
        const left = input === 0 ? row : others[at + 1];
        const right = input === 0 ? others[at + 1] : row;
        if (otherTime >= from && otherTime <= to && this.on(left, right)) {
          this.output.push({ left, right }, Math.max(time, otherTime));
        }
      }
    }
  }
}
