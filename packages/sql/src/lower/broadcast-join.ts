import { checkTimed, lateHandler } from "#operators/window/windows";
import { type Batch, MinHeap, type Operator, type OperatorContext, type Output, START_OF_TIME } from "#runtime";
import type { Span } from "./pane-join.js";

interface Pane {
  readonly rows: unknown[];
  readonly times: number[];
}

/** A pane in a checkpoint. Its rows are taken apart by cell, which encodes several times faster. */
interface SavedPane {
  readonly number: number;
  readonly times: Float64Array;
  readonly cells: [name: string, values: ArrayLike<unknown>][];
}

function saved(number: number, { rows, times }: Pane): SavedPane {
  const valuesOf = (name: string): ArrayLike<unknown> => {
    const cells = rows as Record<string, unknown>[];
    const numbers = new Float64Array(cells.length);
    for (let i = 0; i < cells.length; i++) {
      const value = cells[i][name];
      if (typeof value !== "number") return cells.map((row) => row[name]);
      numbers[i] = value;
    }
    return numbers;
  };
  return {
    number,
    times: new Float64Array(times),
    cells: Object.keys(rows[0] as object).map((name) => [name, valuesOf(name)]),
  };
}

function load({ times, cells }: SavedPane, into: Pane): void {
  for (const [i, time] of times.entries()) {
    into.rows.push(Object.fromEntries(cells.map(([name, values]) => [name, values[i]])));
    into.times.push(time);
  }
}

/** The rows of one input, in slices of time. */
class Side {
  readonly panes = new Map<number, Pane>();
  private readonly numbers = new MinHeap<undefined>();

  /** A row's partners lie from `fromMs` to `toMs` after its own time. */
  constructor(
    readonly fromMs: number,
    readonly toMs: number,
  ) {}

  open(number: number): Pane {
    let pane = this.panes.get(number);
    if (!pane) {
      pane = { rows: [], times: [] };
      this.panes.set(number, pane);
      this.numbers.push(number, undefined);
    }
    return pane;
  }

  dropBefore(number: number): void {
    for (; this.numbers.size > 0 && this.numbers.least < number; this.numbers.pop())
      this.panes.delete(this.numbers.least);
  }
}

const PANES_PER_SPAN = 4;

/**
 * An inner join in event time of which one input has very few rows, such as one for each window. Every subtask
 * gets all of those, so the rows of the other stay where they are: they are not shuffled, hashed or indexed.
 */
export class BroadcastJoin implements Operator {
  private readonly sides: readonly Side[];
  private readonly paneMs: number;
  private readonly output: Output;
  private readonly late: ReturnType<typeof lateHandler>;
  private restoredWatermark = START_OF_TIME;

  /** `few` is the number of the broadcast input. `on` must compare the keys too. */
  constructor(
    private readonly context: OperatorContext,
    few: number,
    private readonly span: Span,
    private readonly on: (left: unknown, right: unknown) => boolean,
  ) {
    const { lowerMs, upperMs } = span;
    this.sides = [new Side(lowerMs, upperMs), new Side(-upperMs, -lowerMs)];
    this.paneMs = Math.max(1, Math.ceil((upperMs - lowerMs) / PANES_PER_SPAN));
    this.output = context.output();
    this.late = lateHandler(context);
    if (context.restored.length > 0) this.restore(few);
  }

  records({ values, times }: Batch, input: number): void {
    const { paneMs } = this;
    const side = this.sides[input];
    const earliest = Math.max(this.context.watermark, this.restoredWatermark) + (this.span.closesEarly ? 1 : 0);
    let start = Number.NaN;
    let pane!: Pane;
    let near!: Pane[];
    for (let i = 0; i < values.length; i++) {
      const row = values[i];
      const time = times[i];
      if (time < earliest) {
        this.late(row, time, 1);
        continue;
      }
      if (!(time >= start && time < start + paneMs)) {
        checkTimed(time);
        const number = Math.floor(time / paneMs);
        start = number * paneMs;
        pane = side.open(number);
        near = this.panesBetween(1 - input, start + side.fromMs, start + paneMs - 1 + side.toMs);
      }
      for (let n = 0; n < near.length; n++) this.match(row, time, input, near[n]);
      pane.rows.push(row);
      pane.times.push(time);
    }
  }

  watermark(time: number): void {
    for (const side of this.sides) side.dropBefore(Math.floor((time - side.toMs) / this.paneMs));
  }

  snapshot(): SavedPane[][] {
    return this.sides.map(({ panes }) => Array.from(panes, ([number, pane]) => saved(number, pane)));
  }

  /** The many rows are shared out. The few come from the subtask that was furthest behind, and so has dropped the fewest. */
  private restore(few: number): void {
    const { restored, subtask, parallelism } = this.context;
    const slowest = restored.reduce((a, b) => (b.watermark < a.watermark ? b : a));
    this.restoredWatermark = slowest.watermark;
    const mine = restored.filter((_, index) => index % parallelism === subtask);
    for (const [input, side] of this.sides.entries()) {
      for (const { state } of input === few ? [slowest] : mine) {
        for (const pane of (state as SavedPane[][])[input]) load(pane, side.open(pane.number));
      }
    }
  }

  private panesBetween(input: number, from: number, to: number): Pane[] {
    const found: Pane[] = [];
    for (let number = Math.floor(from / this.paneMs); number * this.paneMs <= to; number++) {
      const pane = this.sides[input].panes.get(number);
      if (pane) found.push(pane);
    }
    return found;
  }

  private match(row: unknown, time: number, input: number, { rows, times }: Pane): void {
    const { fromMs, toMs } = this.sides[input];
    for (let at = 0; at < rows.length; at++) {
      const distance = times[at] - time;
      if (distance < fromMs || distance > toMs) continue;
      const left = input === 0 ? row : rows[at];
      const right = input === 0 ? rows[at] : row;
      if (this.on(left, right)) this.output.push({ left, right }, Math.max(time, times[at]));
    }
  }
}
