import type { Key } from "../key/key.js";
import { groupOfHash, hashKey, KEY_GROUPS } from "../key/key-group.js";

/** The key that an operator's tables and timers act on, and which key groups have been touched. */
export class Selection {
  /** Some entry has been deleted. */
  removed = false;
  key: Key = null;
  hash = hashKey(null);
  /** 1 for each group that may have changed since the last snapshot. Values can be changed in place, so reading counts. */
  readonly touched = new Uint8Array(KEY_GROUPS);

  select(key: Key): void {
    this.hash = hashKey(key);
    this.key = key;
    this.touched[groupOfHash(this.hash)] = 1;
  }
}

/** One key group's part of a table, timers or panes, as equally long lists. */
export type Rows = unknown[][];

/** What a snapshot needs from a table, timers or panes. */
export interface Saveable {
  readonly size: number;
  /** Returns a function that gives the rows of any of the `wanted` groups, or undefined for an empty one. */
  rowsOf(wanted: Uint8Array): (group: number) => Rows | undefined;
  load(rows: Rows): void;
}
