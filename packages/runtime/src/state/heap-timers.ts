import { FatalError } from "../errors.js";
import { copyKey, type Key, type KeyId, keyOfId } from "../key/key.js";
import { hashKey } from "../key/key-group.js";
import { HeapTable } from "./heap-table.js";
import type { Timers } from "./keyed-state.js";
import { MinHeap } from "./min-heap.js";
import type { Rows, Saveable, Selection } from "./selection.js";

/** A key's timers. Most keys have one, which then needs no Set. */
type Times = number | Set<number>;

const SPARE_HEAP_ENTRIES = 256;

/**
 * A table of each key's times says which timers exist; a heap only orders them. Deleting a timer leaves
 * its heap entry behind, to be skipped when it surfaces or swept out when such entries are the majority.
 */
export class HeapTimers implements Timers, Saveable {
  size = 0;
  private readonly times: HeapTable<Times>;
  private readonly order = new MinHeap<Key>();

  constructor(private readonly selection: Selection) {
    this.times = new HeapTable(selection);
  }

  set(time: number): void {
    if (typeof time !== "number" || Number.isNaN(time)) {
      throw new FatalError(`a timer's time must be epoch milliseconds, but it is ${String(time)}`);
    }
    this.add(this.selection.hash, this.selection.key, time);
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
      const hash = hashKey(order.top);
      if (includes(this.times.shardOf(hash).get(hash, order.top), order.least)) return order.least;
    }
    return undefined;
  }

  takeDue(limit: number): number | undefined {
    if (this.order.size === 0 || this.order.least > limit) return undefined;
    const time = this.next();
    if (time === undefined || time > limit) return undefined;
    this.selection.select(copyKey(this.order.top));
    this.order.pop();
    this.delete(time);
    return time;
  }

  list(): Iterable<{ key: Key; time: number }> {
    const timers: { key: Key; time: number }[] = [];
    this.eachTimer((time, key) => timers.push({ key: copyKey(key), time }));
    return timers;
  }

  rowsOf(wanted: Uint8Array): (group: number) => Rows | undefined {
    return this.times.gather(wanted, (rows, id, times) => {
      for (const time of typeof times === "number" ? [times] : times) {
        rows[0].push(id);
        rows[1].push(time);
      }
    });
  }

  load([ids, times]: Rows): void {
    for (let i = 0; i < ids.length; i++) {
      const key = keyOfId(ids[i] as KeyId);
      this.add(hashKey(key), key, times[i] as number);
    }
  }

  private add(hash: number, key: Key, time: number): void {
    const entries = this.times.shardOf(hash);
    const times = entries.get(hash, key);
    if (includes(times, time)) return;
    if (times === undefined) entries.set(hash, key, time);
    else if (typeof times === "number") entries.set(hash, key, new Set([times, time]));
    else times.add(time);
    this.size++;
    this.order.push(time, copyKey(key));
  }

  private sweep(): void {
    this.order.clear();
    this.eachTimer((time, key) => this.order.push(time, key));
  }

  private eachTimer(visit: (time: number, key: Key) => void): void {
    this.times.forEach((key, times) => {
      if (typeof times === "number") visit(times, key);
      else for (const time of times) visit(time, key);
    });
  }
}

function includes(times: Times | undefined, time: number): boolean {
  return typeof times === "object" ? times.has(time) : times === time;
}
