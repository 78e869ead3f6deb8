import { FatalError } from "../errors.js";
import { type Key, type KeyId, keyOfId } from "../key/key.js";
import { KEY_GROUPS, keyGroupOf } from "../key/key-group.js";
import { HeapTable } from "./heap-table.js";
import type { Timers } from "./keyed-state.js";
import { MinHeap } from "./min-heap.js";
import type { Rows, Saveable, Selection } from "./selection.js";

/** A key's timers. Most keys have one, which then needs no Set. */
type Times = number | Set<number>;

const SPARE_HEAP_ENTRIES = 1024;

/**
 * A table of each key's times says which timers exist; a heap only orders them. Deleting a timer leaves
 * its heap entry behind, to be skipped when it surfaces or swept out when such entries are the majority.
 */
export class HeapTimers implements Timers, Saveable {
  size = 0;
  private readonly times: HeapTable<Times>;
  private readonly order = new MinHeap<KeyId>();

  constructor(private readonly selection: Selection) {
    this.times = new HeapTable(selection);
  }

  set(time: number): void {
    if (typeof time !== "number" || Number.isNaN(time)) {
      throw new FatalError(`a timer's time must be epoch milliseconds, but it is ${String(time)}`);
    }
    this.add(this.times.open(this.selection.group), this.selection.id, time);
  }

  delete(time: number): void {
    const times = this.times.get();
    if (!includes(times, time)) return;
    if (typeof times === "number" || times!.size === 1) this.times.delete();
    else times!.delete(time);
    this.size--;
    if (this.order.size > 2 * this.size + SPARE_HEAP_ENTRIES) this.sweep();
  }

  next(): number | undefined {
    const { order } = this;
    for (; order.size > 0; order.pop()) {
      const entries = this.times.groups[keyGroupOf(keyOfId(order.top))];
      if (includes(entries?.get(order.top), order.least)) return order.least;
    }
    return undefined;
  }

  takeDue(limit: number): number | undefined {
    if (this.order.size === 0 || this.order.least > limit) return undefined;
    const time = this.next();
    if (time === undefined || time > limit) return undefined;
    this.selection.select(keyOfId(this.order.top));
    this.order.pop();
    this.delete(time);
    return time;
  }

  list(): Iterable<{ key: Key; time: number }> {
    const timers: { key: Key; time: number }[] = [];
    for (let group = 0; group < KEY_GROUPS; group++) {
      this.eachIn(group, (time, id) => timers.push({ key: keyOfId(id), time }));
    }
    return timers;
  }

  rowsOf(): (group: number) => Rows | undefined {
    return (group) => {
      const rows: Rows = [[], []];
      this.eachIn(group, (time, id) => {
        rows[0].push(id);
        rows[1].push(time);
      });
      return rows[0].length > 0 ? rows : undefined;
    };
  }

  load(group: number, [ids, times]: Rows): void {
    const entries = this.times.open(group);
    for (let i = 0; i < ids.length; i++) this.add(entries, ids[i] as KeyId, times[i] as number);
  }

  private add(entries: Map<KeyId, Times>, id: KeyId, time: number): void {
    const times = entries.get(id);
    if (includes(times, time)) return;
    if (times === undefined) entries.set(id, time);
    else if (typeof times === "number") entries.set(id, new Set([times, time]));
    else times.add(time);
    this.size++;
    this.order.push(time, id);
  }

  private sweep(): void {
    this.order.clear();
    const push = this.order.push.bind(this.order);
    for (let group = 0; group < KEY_GROUPS; group++) this.eachIn(group, push);
  }

  private eachIn(group: number, visit: (time: number, id: KeyId) => void): void {
    this.times.groups[group]?.forEach((times, id) => {
      if (typeof times === "number") visit(times, id);
      else for (const time of times) visit(time, id);
    });
  }
}

function includes(times: Times | undefined, time: number): boolean {
  return typeof times === "object" ? times.has(time) : times === time;
}
