import { type Key, type KeyId, keyId } from "../key/key.js";
import { KEY_GROUPS, keyGroupOf } from "../key/key-group.js";

/** The key that an operator's tables and timers act on, and which key groups have been touched. */
export class Selection {
  /** Some entry has been deleted. */
  removed = false;
  key: Key = null;
  id: KeyId = null;
  group = keyGroupOf(null);
  /** 1 for each group that may have changed since the last snapshot. Values can be changed in place, so reading counts. */
  readonly touched = new Uint8Array(KEY_GROUPS);

  select(key: Key): void {
    this.group = keyGroupOf(key);
    this.key = key;
    this.id = keyId(key);
    this.touched[this.group] = 1;
  }
}

/** One key group's part of a table, timers or panes, as equally long lists. */
export type Rows = unknown[][];

/** What a snapshot needs from a table, timers or panes. */
export interface Saveable {
  readonly size: number;
  /** Returns a function that gives the rows of any of the `wanted` groups, or undefined for an empty one. */
  rowsOf(wanted: Uint8Array): (group: number) => Rows | undefined;
  load(group: number, rows: Rows): void;
}
