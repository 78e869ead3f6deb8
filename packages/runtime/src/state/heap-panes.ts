import { type Key, type KeyId, keyId, keyOfId } from "../key/key.js";
import { keyGroupOf } from "../key/key-group.js";
import type { Cell, Pane, Panes } from "./keyed-state.js";
import { MinHeap } from "./min-heap.js";
import type { Rows, Saveable, Selection } from "./selection.js";

/** A cell remembers its key group, so a key is hashed once for each pane and not for each record. */
interface GroupedCell<V> extends Cell<V> {
  readonly group: number;
}

class HeapPane<V> implements Pane<V> {
  readonly cells = new Map<KeyId, GroupedCell<V>>();

  constructor(private readonly touched: Uint8Array) {}

  find(key: Key): Cell<V> | undefined {
    const cell = this.cells.get(keyId(key));
    if (cell !== undefined) this.touched[cell.group] = 1;
    return cell;
  }

  add(key: Key, value: V): Cell<V> {
    const cell = { key, value, group: keyGroupOf(key) };
    this.cells.set(keyId(key), cell);
    this.touched[cell.group] = 1;
    return cell;
  }
}

export class HeapPanes<V> implements Panes<V>, Saveable {
  private readonly panes = new Map<number, HeapPane<V>>();
  /** May also hold the numbers of dropped panes, until they reach the top or are swept out. */
  private readonly order = new MinHeap<undefined>();

  constructor(private readonly selection: Selection) {}

  open(number: number): Pane<V> {
    let pane = this.panes.get(number);
    if (pane === undefined) {
      pane = new HeapPane(this.selection.touched);
      this.panes.set(number, pane);
      this.order.push(number, undefined);
    }
    return pane;
  }

  get(number: number): Pane<V> | undefined {
    return this.panes.get(number);
  }

  first(): number | undefined {
    for (; this.order.size > 0; this.order.pop()) if (this.panes.has(this.order.least)) return this.order.least;
    return undefined;
  }

  drop(number: number): void {
    const pane = this.panes.get(number);
    if (pane === undefined) return;
    for (const cell of pane.cells.values()) this.selection.touched[cell.group] = 1;
    this.panes.delete(number);
    this.first();
    if (this.order.size > 2 * this.panes.size + 16) {
      this.order.clear();
      for (const number of this.panes.keys()) this.order.push(number, undefined);
    }
  }

  numbers(): Iterable<number> {
    return this.panes.keys();
  }

  get size(): number {
    let size = 0;
    for (const pane of this.panes.values()) size += pane.cells.size;
    return size;
  }

  rowsOf(wanted: Uint8Array): (group: number) => Rows | undefined {
    const groups = new Array<Rows | undefined>(wanted.length);
    for (const [number, pane] of this.panes) {
      pane.cells.forEach(({ group, value }, id) => {
        if (!wanted[group]) return;
        const rows = groups[group] ?? [[], [], []];
        groups[group] = rows;
        rows[0].push(id);
        rows[1].push(value);
        rows[2].push(number);
      });
    }
    return (group) => groups[group];
  }

  load([ids, values, numbers]: Rows): void {
    for (let i = 0; i < ids.length; i++) this.open(numbers[i] as number).add(keyOfId(ids[i] as KeyId), values[i] as V);
  }
}
