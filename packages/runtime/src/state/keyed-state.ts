import type { Key, KeyId } from "../key/key.js";

/**
 * One operator subtask's state, by key. It is saved and restored by key group without the operator's
 * help. Values are held by reference: one may be changed in place while its key is selected, and must
 * be copied before it is emitted. Asking for a name again gives the same table, timers or panes.
 */
export interface KeyedState {
  /** Makes `key` the one that tables and timers act on. Throws a FatalError for an unusable key. */
  select(key: Key): void;
  /** The selected key. */
  readonly key: Key;
  table<V>(name: string): Table<V>;
  timers(name: string): Timers;
  panes<V>(name: string): Panes<V>;
  /** How many table entries, timers and pane cells there are, over all keys. */
  readonly size: number;
}

/** One value for each key. `undefined` is a value like any other. */
export interface Table<V> {
  get(): V | undefined;
  has(): boolean;
  set(value: V): void;
  delete(): void;
  /** Every key that has a value. Entries may be deleted along the way. */
  keys(): Iterable<Key>;
  readonly size: number;
}

/** At most one timer for each key and time. Setting, deleting and firing take O(log n), amortised. */
export interface Timers {
  set(time: number): void;
  delete(time: number): void;
  /** The earliest time of any key, or undefined if there is no timer. */
  next(): number | undefined;
  /** If the earliest timer is at or before `limit`: removes it, selects its key and returns its time. */
  takeDue(limit: number): number | undefined;
  /** Every timer, in no order. */
  list(): Iterable<{ key: Key; time: number }>;
  readonly size: number;
}

/** One key's value in one pane. */
export interface Cell<V> {
  readonly key: Key;
  value: V;
}

/** Values by slice of time and then by key, so that a slice is read or dropped whole. No key needs selecting. */
export interface Panes<V> {
  /** The pane with this number, made if it is new. Keep it while consecutive records fall in it. */
  open(pane: number): Pane<V>;
  get(pane: number): Pane<V> | undefined;
  /** The least pane number, or undefined if there is none. */
  first(): number | undefined;
  drop(pane: number): void;
  /** Every pane number, in no order. */
  numbers(): Iterable<number>;
  /** How many cells there are. */
  readonly size: number;
}

export interface Pane<V> {
  /** The key's cell, for reading and changing. */
  find(key: Key): Cell<V> | undefined;
  /** Adds a cell for a key that has none. */
  add(key: Key, value: V): Cell<V>;
  /** For reading only; a change made through this is not saved. */
  readonly cells: ReadonlyMap<KeyId, Cell<V>>;
}

/** Keyed state as checkpoints see it. A store on disk would implement this too. */
export interface KeyedBackend extends KeyedState {
  /** True if an entry was ever deleted, or there are windows or timers, by which entries go. */
  readonly shedding: boolean;
  /** How many key groups may have changed since the last `save`. */
  readonly changedGroups: number;
  /** "all" leaves empty groups out; "changed" includes a group that has become empty, with no bytes. */
  save(which: "all" | "changed"): Section[];
  load(section: Section): void;
}

/** Everything held for one key group. */
export interface Section {
  readonly group: number;
  readonly bytes: Uint8Array;
}
