import { copyKey, type Key, sameKey } from "./key.js";
import { KEY_GROUP_BITS } from "./key-group.js";

/** A slot is three items of one array: the key's hash, the key, and the value. It is free if the key is undefined. */
const STRIDE = 3;
const FEWEST_SLOTS = 8;
/** Smaller maps are kept half empty, for speed, and larger ones a quarter, for memory. */
const MANY_SLOTS = 4096;

/**
 * A hash table by key, with open addressing. Callers pass in `hashKey(key)`, which they need anyway. Unlike
 * a Map it compares tuples without spelling them out, and allocates nothing while keys come and go: a
 * long-lived Map rebuilds itself in the old generation every few deletions, and keeps the collector busy.
 */
export class KeyMap<V> {
  size = 0;
  private slots: unknown[] = [];
  private mask = 0;

  constructor() {
    this.resize(FEWEST_SLOTS);
  }

  get(hash: number, key: Key): V | undefined {
    return this.slots[this.find(hash, key) + 2] as V | undefined;
  }

  has(hash: number, key: Key): boolean {
    return this.slots[this.find(hash, key) + 1] !== undefined;
  }

  set(hash: number, key: Key, value: V): void {
    const { slots } = this;
    const at = this.find(hash, key);
    slots[at + 2] = value;
    if (slots[at + 1] !== undefined) return;
    slots[at] = hash;
    slots[at + 1] = copyKey(key);
    if (++this.size > roomIn(this.mask + 1)) this.resize(2 * (this.mask + 1));
  }

  delete(hash: number, key: Key): void {
    const { slots, mask } = this;
    let gap = this.find(hash, key) / STRIDE;
    if (slots[gap * STRIDE + 1] === undefined) return;
    // A search stops at a free slot, so each later key whose search passes over the gap moves into it.
    for (let slot = (gap + 1) & mask; slots[slot * STRIDE + 1] !== undefined; slot = (slot + 1) & mask) {
      if (((slot - this.homeOf(slots[slot * STRIDE] as number)) & mask) < ((slot - gap) & mask)) continue;
      for (let i = 0; i < STRIDE; i++) slots[gap * STRIDE + i] = slots[slot * STRIDE + i];
      gap = slot;
    }
    slots[gap * STRIDE + 1] = slots[gap * STRIDE + 2] = undefined;
    if (--this.size < mask >> 4) this.resize((mask + 1) / 2);
  }

  /** In no useful order. `visit` must not add or delete, nor change a key. */
  forEach(visit: (key: Key, value: V, hash: number) => void): void {
    const { slots } = this;
    for (let at = 0; at < slots.length; at += STRIDE) {
      if (slots[at + 1] !== undefined) visit(slots[at + 1] as Key, slots[at + 2] as V, slots[at] as number);
    }
  }

  /** Where the key's slot begins, or the free slot that it would get. */
  private find(hash: number, key: Key): number {
    const { slots, mask } = this;
    for (let slot = this.homeOf(hash); ; slot = (slot + 1) & mask) {
      const at = slot * STRIDE;
      const held = slots[at + 1];
      if (held === undefined || (slots[at] === hash && sameKey(held as Key, key))) return at;
    }
  }

  /** The low bits are left out, since they have already chosen the subtask, and perhaps the map. */
  private homeOf(hash: number): number {
    return (hash >>> KEY_GROUP_BITS) & this.mask;
  }

  private resize(count: number): void {
    const before = this.slots;
    const slots = new Array(count * STRIDE).fill(undefined);
    this.slots = slots;
    this.mask = count - 1;
    for (let from = 0; from < before.length; from += STRIDE) {
      if (before[from + 1] === undefined) continue;
      const to = this.find(before[from] as number, before[from + 1] as Key);
      for (let i = 0; i < STRIDE; i++) slots[to + i] = before[from + i];
    }
  }
}

function roomIn(slots: number): number {
  return slots < MANY_SLOTS ? slots >> 1 : slots - (slots >> 2);
}
