import { copyKey, type Key, type KeyId, keyId, keyOfId } from "../key/key.js";
import { groupOfHash, hashKey, KEY_GROUPS } from "../key/key-group.js";
import { KeyMap } from "../key/key-map.js";
import type { Table } from "./keyed-state.js";
import type { Rows, Saveable, Selection } from "./selection.js";

/** With one map, growing would be a long pause. With one for each key group, even little state would not fit in the processor's cache. */
const SHARDS = 32;

/** A table in several maps, each of which holds whole key groups. */
export class HeapTable<V> implements Table<V>, Saveable {
  private readonly shards = Array.from({ length: SHARDS }, () => new KeyMap<V>());

  constructor(private readonly selection: Selection) {}

  get(): V | undefined {
    const { hash, key } = this.selection;
    return this.shardOf(hash).get(hash, key);
  }

  has(): boolean {
    const { hash, key } = this.selection;
    return this.shardOf(hash).has(hash, key);
  }

  set(value: V): void {
    const { hash, key } = this.selection;
    this.shardOf(hash).set(hash, key, value);
  }

  delete(): void {
    const { hash, key } = this.selection;
    this.selection.removed = true;
    this.shardOf(hash).delete(hash, key);
  }

  *keys(): Iterable<Key> {
    for (const shard of this.shards) {
      const keys: Key[] = [];
      shard.forEach((key) => void keys.push(copyKey(key)));
      yield* keys;
    }
  }

  get size(): number {
    return this.shards.reduce((total, shard) => total + shard.size, 0);
  }

  rowsOf(wanted: Uint8Array): (group: number) => Rows | undefined {
    return this.gather(wanted, (rows, id, value) => {
      rows[0].push(id);
      rows[1].push(value);
    });
  }

  /** As `rowsOf`, with `add` saying which rows an entry makes. A shard with no wanted group is not read. */
  gather(wanted: Uint8Array, add: (rows: Rows, id: KeyId, value: V) => void): (group: number) => Rows | undefined {
    const groups = new Array<Rows | undefined>(KEY_GROUPS).fill(undefined);
    this.shards.forEach((shard, index) => {
      let any = false;
      for (let group = index; group < KEY_GROUPS; group += SHARDS) any ||= wanted[group] === 1;
      if (!any) return;
      shard.forEach((key, value, hash) => {
        const group = groupOfHash(hash);
        if (!wanted[group]) return;
        groups[group] ??= [[], []];
        add(groups[group], keyId(key), value);
      });
    });
    return (group) => groups[group];
  }

  load([ids, values]: Rows): void {
    for (let i = 0; i < ids.length; i++) {
      const key = keyOfId(ids[i] as KeyId);
      const hash = hashKey(key);
      this.shardOf(hash).set(hash, key, values[i] as V);
    }
  }

  forEach(visit: (key: Key, value: V) => void): void {
    for (const shard of this.shards) shard.forEach(visit);
  }

  shardOf(hash: number): KeyMap<V> {
    return this.shards[hash & (SHARDS - 1)];
  }
}
