import { type Cell, type Key, MinHeap, type Pane, type Panes } from "#runtime";
import type { TimeWindow, WindowAssigner } from "./assigner.js";

/** Lays the accumulators of aligned windows out in panes. Windows are read in order of their ends. */
export interface PaneStore {
  /** The panes to which a record at `time` is added, given the first window that still takes it. */
  open(time: number, first: TimeWindow): Pane<unknown>[];
  /** A record of this key was added after a window that holds its time was read. */
  changed(key: Key): void;
  /** The first window that ends after `time` and holds anything. `time` must never go back. */
  next(time: number): TimeWindow | undefined;
  /** Every key's accumulator for the window that `next` gave. */
  cells(window: TimeWindow): Iterable<Cell<unknown>>;
  /** One key's accumulator, for any window that holds the key. */
  accumulator(window: TimeWindow, key: Key): unknown;
  /** Drops what only windows that end at or before `time` need. */
  expire(time: number): void;
}

/** Walks forward through the pane numbers that exist, so that empty stretches of time cost nothing. */
export class PaneCursor {
  private readonly ahead = new MinHeap<undefined>();

  constructor(private readonly panes: Panes<unknown>) {
    for (const number of panes.numbers()) this.ahead.push(number, undefined);
  }

  open(number: number): Pane<unknown> {
    if (this.panes.get(number) === undefined) this.ahead.push(number, undefined);
    return this.panes.open(number);
  }

  /** The least pane number from `number` on. Lesser ones are forgotten. */
  seek(number: number): number | undefined {
    const { ahead } = this;
    while (ahead.size > 0 && ahead.least < number) ahead.pop();
    return ahead.size > 0 ? ahead.least : undefined;
  }
}

export function dropPanesBefore(panes: Panes<unknown>, number: number): void {
  for (let first = panes.first(); first !== undefined && first < number; first = panes.first()) panes.drop(first);
}

/** One pane for each window, numbered by the window's end. Where windows overlap, a record is added to each. */
export class PanePerWindow implements PaneStore {
  private readonly cursor: PaneCursor;

  constructor(
    private readonly panes: Panes<unknown>,
    private readonly assigner: WindowAssigner,
  ) {
    this.cursor = new PaneCursor(panes);
  }

  open(time: number, first: TimeWindow): Pane<unknown>[] {
    const panes: Pane<unknown>[] = [];
    for (let window = first; window.start <= time; window = this.assigner.firstEndingAfter(window.end)) {
      panes.push(this.cursor.open(window.end));
    }
    return panes;
  }

  changed(): void {}

  next(time: number): TimeWindow | undefined {
    const end = this.cursor.seek(Math.floor(time) + 1);
    return end === undefined ? undefined : this.assigner.firstEndingAfter(end - 1);
  }

  cells(window: TimeWindow): Iterable<Cell<unknown>> {
    return this.panes.get(window.end)!.cells.values();
  }

  accumulator(window: TimeWindow, key: Key): unknown {
    return this.panes.get(window.end)!.find(key)!.value;
  }

  expire(time: number): void {
    dropPanesBefore(this.panes, Math.floor(time) + 1);
  }
}
