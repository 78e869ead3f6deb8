import { Copier, type Key, type KeyId, keyId, keyOfId } from "#runtime";
import type { Fold } from "../aggregate/aggregate.js";
import { type Expiry, FOR_EVER, type Sweep } from "./expiry.js";

/** One value for the current key. State holds the very object it is given, and changes made to that are kept. */
export interface ValueState<V> {
  get(): V | undefined;
  set(value: V): void;
  clear(): void;
}

/** A list for the current key. */
export interface ListState<V> {
  /** A new array each time, in the order of adding. */
  get(): V[];
  add(value: V): void;
  /** Replaces the whole list. */
  set(values: Iterable<V>): void;
  clear(): void;
}

/** A map for the current key. Its own keys are compared by value, also when they are arrays. */
export interface MapState<K extends Key, V> {
  get(key: K): V | undefined;
  has(key: K): boolean;
  set(key: K, value: V): void;
  delete(key: K): void;
  /** A new array each time, in the order the keys were first set. */
  entries(): [K, V][];
  isEmpty(): boolean;
  clear(): void;
}

/** An aggregate for the current key. */
export interface AggregatingState<T, R> {
  add(value: T): void;
  /** Undefined if nothing was added. */
  get(): R | undefined;
  clear(): void;
}

/** The place where a state keeps its contents: for keyed state, the current key's. */
export interface Slot<Contents> {
  get(): Contents | undefined;
  set(contents: Contents): void;
  delete(): void;
}

/** What the kinds of state have in common. An empty one takes no room at all. */
abstract class SlotState<Contents> {
  readonly expiry: Expiry;

  constructor(
    protected readonly slot: Slot<Contents>,
    expiry: (sweep: Sweep) => Expiry,
  ) {
    this.expiry = expiry(() => this.sweep());
  }

  clear(): void {
    this.slot.delete();
    this.expiry.emptied();
  }

  protected abstract sweep(): Iterable<unknown>;
}

export class Value<V> extends SlotState<unknown> implements ValueState<V> {
  get(): V | undefined {
    const entry = this.slot.get();
    return entry !== undefined && this.expiry.alive(entry) ? (this.expiry.read(entry) as V) : undefined;
  }

  set(value: V): void {
    if (value === undefined) this.clear();
    else this.slot.set(this.expiry.wrap(value));
  }

  protected sweep(): unknown[] {
    const entry = this.slot.get();
    if (entry !== undefined && this.expiry.alive(entry)) return [entry];
    this.clear();
    return [];
  }
}

export class List<V> extends SlotState<unknown[]> implements ListState<V> {
  get(): V[] {
    if (this.expiry === FOR_EVER) return (this.slot.get()?.slice() ?? []) as V[];
    return this.sweep().map((entry) => this.expiry.read(entry) as V);
  }

  add(value: V): void {
    const entries = this.slot.get();
    if (entries === undefined) this.slot.set([this.expiry.wrap(value)]);
    else entries.push(this.expiry.wrap(value));
  }

  set(values: Iterable<V>): void {
    const items = [...values];
    this.clear();
    for (const item of items) this.add(item);
  }

  protected sweep(): unknown[] {
    const entries = this.slot.get()?.filter((entry) => this.expiry.alive(entry)) ?? [];
    if (entries.length === 0) this.clear();
    else this.slot.set(entries);
    return entries;
  }
}

export class Mapping<K extends Key, V> extends SlotState<Map<KeyId, unknown>> implements MapState<K, V> {
  get(key: K): V | undefined {
    const entry = this.slot.get()?.get(keyId(key));
    return entry !== undefined && this.expiry.alive(entry) ? (this.expiry.read(entry) as V) : undefined;
  }

  has(key: K): boolean {
    const entries = this.slot.get();
    const id = keyId(key);
    return entries?.has(id) === true && this.expiry.alive(entries.get(id));
  }

  set(key: K, value: V): void {
    const entries = this.slot.get() ?? new Map<KeyId, unknown>();
    this.slot.set(entries);
    entries.set(keyId(key), this.expiry.wrap(value));
  }

  delete(key: K): void {
    const entries = this.slot.get();
    if (entries === undefined) return;
    this.slot.set(entries); // A slot that is read-only just now refuses here, before anything changes.
    entries.delete(keyId(key));
    if (entries.size === 0) this.clear();
  }

  entries(): [K, V][] {
    const found: [K, V][] = [];
    for (const [id, entry] of this.slot.get() ?? []) {
      if (this.expiry.alive(entry)) found.push([keyOfId(id) as K, this.expiry.read(entry) as V]);
    }
    return found;
  }

  isEmpty(): boolean {
    for (const entry of this.slot.get()?.values() ?? []) if (this.expiry.alive(entry)) return false;
    return true;
  }

  protected sweep(): Iterable<unknown> {
    const entries = this.slot.get() ?? new Map<KeyId, unknown>();
    for (const [id, entry] of entries) if (!this.expiry.alive(entry)) entries.delete(id);
    if (entries.size === 0) this.clear();
    return entries.values();
  }
}

export class Aggregating<T, R> implements AggregatingState<T, R> {
  private readonly copier = new Copier();

  constructor(
    private readonly held: ValueState<{ accumulator: unknown }>,
    private readonly fold: Fold,
  ) {}

  add(value: T): void {
    const held = this.held.get() ?? { accumulator: this.fold.create() };
    held.accumulator = this.fold.add(held.accumulator, value);
    this.held.set(held);
  }

  get(): R | undefined {
    const held = this.held.get();
    return held && (this.fold.result(this.copier.copy(held.accumulator)) as R);
  }

  clear(): void {
    this.held.clear();
  }
}
