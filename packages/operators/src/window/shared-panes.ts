import { type Cell, Copier, type Key, type KeyId, keyId, type Pane, type Panes, START_OF_TIME } from "#runtime";
import type { TimeWindow, WindowAssigner } from "./assigner.js";
import { dropPanesBefore, PaneCursor, type PaneStore } from "./pane-store.js";

/** Stands for "no accumulator", since undefined may be one. */
const NONE = Symbol("none");

/** One key's share of the window last read, cut in two at the pivot. */
interface Halves {
  readonly key: Key;
  /** The starts of the key's panes before the pivot, latest first. */
  readonly starts: number[];
  /** For each of those panes: it and all after it up to the pivot, merged. */
  readonly suffixes: unknown[];
  /** The panes from the pivot on, merged. */
  rest: unknown;
}

/**
 * Overlapping windows that share panes, numbered by their starts: a record is added once, and a window
 * is the merge of its panes. To slide without merging every pane again, this is the "two stacks" queue:
 * panes leave by popping a suffix and enter by one merge, and when a window starts beyond the pivot the
 * suffixes are built anew. That is two merges for each cell and one for each result, whatever the overlap.
 * The halves are only a cache; after a restore they are rebuilt from the panes.
 */
export class SharedPanes implements PaneStore {
  private readonly cursor: PaneCursor;
  private readonly copier = new Copier();
  private readonly halves = new Map<KeyId, Halves>();
  private readonly stale = new Set<KeyId>();
  private pivot = START_OF_TIME;
  /** The halves hold the panes before this time. */
  private readTo = START_OF_TIME;

  constructor(
    private readonly panes: Panes<unknown>,
    private readonly assigner: WindowAssigner,
    private readonly merge: (first: unknown, second: unknown) => unknown,
  ) {
    this.cursor = new PaneCursor(panes);
  }

  open(time: number): Pane<unknown>[] {
    return [this.cursor.open(this.assigner.paneOf!(time).start)];
  }

  changed(key: Key): void {
    this.stale.add(keyId(key));
  }

  next(time: number): TimeWindow | undefined {
    const following = Number.isFinite(time) ? this.assigner.firstEndingAfter(time) : undefined;
    const start = this.cursor.seek(following?.start ?? time);
    return start === undefined ? undefined : this.assigner.firstEndingAfter(Math.max(start, time));
  }

  cells(window: TimeWindow): Cell<unknown>[] {
    this.slideTo(window);
    const cells: Cell<unknown>[] = [];
    for (const { key, starts, suffixes, rest } of this.halves.values()) {
      while (starts.length > 0 && starts[starts.length - 1] < window.start) {
        starts.pop();
        suffixes.pop();
      }
      const value = this.merged(starts.length > 0 ? suffixes[starts.length - 1] : NONE, rest);
      if (value === NONE) this.halves.delete(keyId(key));
      else cells.push({ key, value });
    }
    return cells;
  }

  accumulator(window: TimeWindow, key: Key): unknown {
    const id = keyId(key);
    let accumulator: unknown = NONE;
    for (const [, pane] of this.panesIn(window.start, window.end)) {
      const cell = pane.cells.get(id);
      if (cell !== undefined) accumulator = this.merged(accumulator, cell.value);
    }
    return accumulator;
  }

  expire(time: number): void {
    dropPanesBefore(this.panes, Number.isFinite(time) ? this.assigner.firstEndingAfter(time).start : time);
    if (this.panes.first() !== undefined) return;
    this.halves.clear();
    this.stale.clear();
  }

  private slideTo({ start, end }: TimeWindow): void {
    if (start > this.pivot) {
      this.halves.clear();
      this.pivot = end;
      for (const [paneStart, pane] of this.panesIn(start, end).reverse()) this.absorbAll(paneStart, pane);
    } else {
      if (this.stale.size > 0) this.rereadStale(start);
      for (const [paneStart, pane] of this.panesIn(this.readTo, end)) this.absorbAll(paneStart, pane);
    }
    this.stale.clear();
    this.readTo = end;
  }

  private rereadStale(start: number): void {
    const panes = [...this.panesIn(start, this.pivot).reverse(), ...this.panesIn(this.pivot, this.readTo)];
    for (const id of this.stale) {
      this.halves.delete(id);
      for (const [paneStart, pane] of panes) {
        const cell = pane.cells.get(id);
        if (cell !== undefined) this.absorb(paneStart, id, cell);
      }
    }
  }

  private absorbAll(paneStart: number, pane: Pane<unknown>): void {
    for (const [id, cell] of pane.cells) this.absorb(paneStart, id, cell);
  }

  /** Panes before the pivot must come latest first. */
  private absorb(paneStart: number, id: KeyId, { key, value }: Cell<unknown>): void {
    let halves = this.halves.get(id);
    if (halves === undefined) {
      halves = { key, starts: [], suffixes: [], rest: NONE };
      this.halves.set(id, halves);
    }
    const { starts, suffixes } = halves;
    if (paneStart >= this.pivot) {
      halves.rest = this.merged(halves.rest, value);
    } else {
      suffixes.push(this.merged(value, starts.length > 0 ? suffixes[starts.length - 1] : NONE));
      starts.push(paneStart);
    }
  }

  private panesIn(start: number, end: number): [start: number, pane: Pane<unknown>][] {
    const found: [number, Pane<unknown>][] = [];
    for (let time = start; time < end; time = this.assigner.paneOf!(time).end) {
      const pane = this.panes.get(time);
      if (pane !== undefined) found.push([time, pane]);
    }
    return found;
  }

  /** A new accumulator that shares nothing with either, since a merge may change or return its arguments. */
  private merged(first: unknown, second: unknown): unknown {
    if (first === NONE) return this.copy(second);
    return second === NONE ? this.copy(first) : this.merge(this.copy(first), this.copy(second));
  }

  private copy(accumulator: unknown): unknown {
    return typeof accumulator === "object" ? this.copier.copy(accumulator) : accumulator;
  }
}
