import { type Key, type KeyId, keyOfId } from "../key/key.js";
import { KEY_GROUPS } from "../key/key-group.js";
import type { Table } from "./keyed-state.js";
import type { Rows, Saveable, Selection } from "./selection.js";

/** A Map for each key group, so that a group is saved without looking at the others and no Map grows huge. */
export class HeapTable<V> implements Table<V>, Saveable {
  readonly groups = new Array<Map<KeyId, V> | undefined>(KEY_GROUPS).fill(undefined);

  constructor(private readonly selection: Selection) {}

  get(): V | undefined {
    return this.groups[this.selection.group]?.get(this.selection.id);
  }

  has(): boolean {
    return this.groups[this.selection.group]?.has(this.selection.id) ?? false;
  }

  set(value: V): void {
    this.open(this.selection.group).set(this.selection.id, value);
  }

  delete(): void {
    this.selection.removed = true;
    this.groups[this.selection.group]?.delete(this.selection.id);
  }

  *keys(): Iterable<Key> {
    for (const entries of this.groups) for (const id of entries?.keys() ?? []) yield keyOfId(id);
  }

  get size(): number {
    return this.groups.reduce((total, entries) => total + (entries?.size ?? 0), 0);
  }

  rowsOf(): (group: number) => Rows | undefined {
    return (group) => {
      const entries = this.groups[group];
      return entries?.size ? [[...entries.keys()], [...entries.values()]] : undefined;
    };
  }

  load(group: number, [ids, values]: Rows): void {
    const entries = this.open(group);
    for (let i = 0; i < ids.length; i++) entries.set(ids[i] as KeyId, values[i] as V);
  }

  open(group: number): Map<KeyId, V> {
    this.groups[group] ??= new Map();
    return this.groups[group];
  }
}
