import {
  type Batch,
  type Cell,
  Copier,
  copyKey,
  END_OF_TIME,
  type Key,
  keyGroupOf,
  ownerOf,
  type Pane,
  START_OF_TIME,
} from "#runtime";
import type { Fold } from "../aggregate/aggregate.js";
import type { TimeWindow, WindowAssigner } from "./assigner.js";
import { PanePerWindow, type PaneStore } from "./pane-store.js";
import { SharedPanes } from "./shared-panes.js";
import { checkTimed, lateHandler, type WindowParts, type Windows } from "./windows.js";

/** Where the records of one stretch of time go, as long as time stands still. */
interface Route extends TimeWindow {
  /** Empty if no window takes them. */
  readonly panes: readonly Pane<unknown>[];
  /** The windows that take them although they have fired. */
  readonly fired: readonly TimeWindow[];
  /** True if a window that ends after them is already due. */
  readonly behind: boolean;
  /** Set if all there is to do is to add them to this one pane. */
  readonly only: Pane<unknown> | undefined;
}

const NOWHERE: Route = { start: 0, end: 0, panes: [], fired: [], behind: false, only: undefined };

export function sharesPanes(assigner: WindowAssigner, fold: Fold): boolean {
  return assigner.paneOf !== undefined && fold.merge !== undefined && !fold.ordered;
}

/** Windows that are the same for every key. They fire a whole window at a time, with no timer per key. */
export class AlignedWindows implements Windows {
  private readonly store: PaneStore;
  private readonly late: ReturnType<typeof lateHandler>;
  private readonly arrivals = new Copier();
  private readonly accumulators = new Copier();
  /** By start. Good for one batch, so that records which hop between panes do not work them out again. */
  private readonly routes = new Map<number, Route>();
  private readonly restoredTime: number;
  private time: number;
  /** Windows that end at or before this have fired. */
  private firedTo: number;
  /** The window that is being fired, while that is paused. */
  private firing: { readonly window: TimeWindow; readonly cells: Iterator<Cell<unknown>> } | undefined;

  constructor(
    private readonly assigner: WindowAssigner,
    private readonly parts: WindowParts,
  ) {
    const { restoredTimes, context } = parts;
    this.store = this.openStore();
    this.late = lateHandler(context);
    this.time = this.restoredTime = Math.max(START_OF_TIME, ...restoredTimes);
    this.firedTo = Math.min(this.time, ...restoredTimes) + 1;
  }

  records({ values, times }: Batch): void {
    const { keyOf, first, add } = this.parts.intake;
    let route = NOWHERE;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      const time = times[i];
      if (!(time >= route.start && time < route.end)) route = this.routeAt(time);
      const pane = route.only;
      if (pane === undefined) {
        this.addByRoute(value, time, route);
        continue;
      }
      const key = keyOf(value);
      const cell = pane.find(key);
      if (cell === undefined) pane.add(key, first(value));
      else cell.value = add(cell.value, value);
    }
    this.routes.clear();
  }

  advance(time: number, pause: () => boolean): boolean {
    const { store } = this;
    this.time = Math.max(this.time, time);
    const closedTo = this.time + 1 - this.parts.latenessMs;
    for (;;) {
      if (this.firing === undefined) {
        const window = store.next(this.firedTo);
        if (window === undefined || window.end - 1 > this.time) break;
        this.firing = { window, cells: store.cells(window)[Symbol.iterator]() };
      }
      const { window, cells } = this.firing;
      if (!this.fireCells(window, cells, pause)) return false;
      this.firing = undefined;
      this.firedTo = window.end;
      store.expire(Math.min(window.end, closedTo));
    }
    this.firedTo = this.time + 1;
    store.expire(closedTo);
    return true;
  }

  nextDue(): number | undefined {
    const window = this.store.next(this.firedTo);
    return window && window.end - 1;
  }

  fireEarly(): void {
    // A store reads forward only, so looking ahead takes another over the same panes.
    const store = this.openStore();
    for (let window = store.next(this.time + 1); window !== undefined; window = store.next(window.end)) {
      for (const { key, value } of store.cells(window)) this.fireCopy(key, window, value, true);
    }
  }

  private openStore(): PaneStore {
    const { context, fold } = this.parts;
    const panes = context.keyed.panes<unknown>("windows");
    return sharesPanes(this.assigner, fold)
      ? new SharedPanes(panes, this.assigner, fold.merge!)
      : new PanePerWindow(panes, this.assigner);
  }

  private routeAt(time: number): Route {
    checkTimed(time);
    const { assigner } = this;
    const { start, end } = assigner.paneOf?.(time) ?? assigner.firstEndingAfter(time);
    if (start > time || this.time === END_OF_TIME) return NOWHERE;
    let route = this.routes.get(start);
    if (route !== undefined) return route;

    const first = assigner.firstEndingAfter(Math.max(time, this.time + 1 - this.parts.latenessMs));
    const panes = first.start <= time ? this.store.open(time, first) : [];
    const fired: TimeWindow[] = [];
    for (let window = first; window.start <= time && window.end - 1 <= this.time; ) {
      fired.push(window);
      window = assigner.firstEndingAfter(window.end);
    }
    const behind = end - 1 <= this.time;
    route = { start, end, panes, fired, behind, only: panes.length === 1 && !behind ? panes[0] : undefined };
    this.routes.set(start, route);
    return route;
  }

  private addByRoute(value: unknown, time: number, { panes, fired, behind }: Route): void {
    const { intake, latenessMs } = this.parts;
    if (panes.length === 0) {
      // A record that falls between windows is in none, but is late only if time has passed it.
      if (time + latenessMs <= this.time) this.late(value, time, intake.weigh(value));
      return;
    }
    const key = copyKey(intake.keyOf(value));
    for (let i = 0; i < panes.length; i++) {
      const own = i === panes.length - 1 ? value : this.arrivals.copy(value);
      const cell = panes[i].find(key);
      if (cell === undefined) panes[i].add(key, intake.first(own));
      else cell.value = intake.add(cell.value, own);
    }
    if (behind) this.store.changed(key);
    for (const window of fired) this.fireCopy(key, window, this.store.accumulator(window, key), false);
  }

  private fireCells(window: TimeWindow, cells: Iterator<Cell<unknown>>, pause: () => boolean): boolean {
    const { fire, latenessMs, restoredTimes } = this.parts;
    const { start, end } = window;
    // The old subtasks' times can differ, so a window may have fired for some of these keys and not for others.
    const partlyFired = end - 1 <= this.restoredTime;
    for (let next = cells.next(); !next.done; next = cells.next()) {
      const { key, value } = next.value;
      if (partlyFired && end - 1 <= restoredTimes[ownerOf(keyGroupOf(key), restoredTimes.length)]) continue;
      if (latenessMs > 0) this.fireCopy(key, window, value, false);
      else fire(copyKey(key), start, end, value, false);
      if (pause()) return false;
    }
    return true;
  }

  private fireCopy(key: Key, { start, end }: TimeWindow, accumulator: unknown, early: boolean): void {
    this.parts.fire(copyKey(key), start, end, this.accumulators.copy(accumulator), early);
  }
}
