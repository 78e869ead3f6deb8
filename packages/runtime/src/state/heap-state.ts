import { FatalError } from "../errors.js";
import type { Key } from "../key/key.js";
import { KEY_GROUPS } from "../key/key-group.js";
import { ColumnEncoder, type Columns, decodeColumns } from "../value/columns.js";
import { packPrepared, prepare, unpackValue } from "../value/pack.js";
import { UnstorableError } from "../value/storable.js";
import { HeapPanes } from "./heap-panes.js";
import { HeapTable } from "./heap-table.js";
import { HeapTimers } from "./heap-timers.js";
import type { KeyedBackend, Panes, Section, Table, Timers } from "./keyed-state.js";
import { type Saveable, Selection } from "./selection.js";

const KINDS = { table: HeapTable, timers: HeapTimers, panes: HeapPanes };
type Kind = keyof typeof KINDS;

interface Part {
  readonly kind: Kind;
  readonly store: Saveable;
  /** One for each list in its rows. */
  readonly encoders: ColumnEncoder[];
}

/** What a section's bytes hold. */
type SavedGroup = [name: string, kind: Kind, lists: Columns[]][];

const ALL_GROUPS = new Uint8Array(KEY_GROUPS).fill(1);
const EMPTY = new Uint8Array(0);

/** Keyed state as ordinary objects in the JavaScript heap. */
export class HeapState implements KeyedBackend {
  private readonly selection = new Selection();
  private readonly parts = new Map<string, Part>();

  select(key: Key): void {
    this.selection.select(key);
  }

  get key(): Key {
    return this.selection.key;
  }

  table<V>(name: string): Table<V> {
    return this.part(name, "table") as HeapTable<V>;
  }

  timers(name: string): Timers {
    return this.part(name, "timers") as HeapTimers;
  }

  panes<V>(name: string): Panes<V> {
    return this.part(name, "panes") as HeapPanes<V>;
  }

  get size(): number {
    let size = 0;
    for (const { store } of this.parts.values()) size += store.size;
    return size;
  }

  get shedding(): boolean {
    const expiring = ({ kind, store }: Part): boolean => kind === "panes" || (kind === "timers" && store.size > 0);
    return this.selection.removed || [...this.parts.values()].some(expiring);
  }

  get changedGroups(): number {
    return this.selection.touched.reduce((total, touched) => total + touched, 0);
  }

  save(which: "all" | "changed"): Section[] {
    const wanted = which === "all" ? ALL_GROUPS : this.selection.touched;
    const parts = [...this.parts].map(([name, part]) => ({ name, ...part, rowsOf: part.store.rowsOf(wanted) }));
    const sections: Section[] = [];
    for (let group = 0; group < KEY_GROUPS; group++) {
      if (!wanted[group]) continue;
      const saved: unknown[] = [];
      for (const { name, kind, encoders, rowsOf } of parts) {
        try {
          const lists = rowsOf(group)?.map((list, i) => encoders[i].encode(list));
          if (lists) saved.push([prepare(name), kind, lists]);
        } catch (thrown) {
          if (!(thrown instanceof UnstorableError)) throw thrown;
          throw new FatalError(`in the state "${name}", ${thrown.message}`);
        }
      }
      if (saved.length > 0) sections.push({ group, bytes: packPrepared(saved) });
      else if (which === "changed") sections.push({ group, bytes: EMPTY });
    }
    this.selection.touched.fill(0);
    return sections;
  }

  load({ bytes }: Section): void {
    if (bytes.length === 0) return;
    for (const [name, kind, lists] of unpackValue(bytes) as SavedGroup) {
      this.part(name, kind).load(lists.map(decodeColumns));
    }
  }

  private part(name: string, kind: Kind): Saveable {
    let part = this.parts.get(name);
    if (part === undefined) {
      const encoders = [new ColumnEncoder(), new ColumnEncoder(), new ColumnEncoder()];
      part = { kind, store: new KINDS[kind](this.selection), encoders };
      this.parts.set(name, part);
    }
    if (part.kind !== kind) throw new FatalError(`the state "${name}" is used both as ${part.kind} and as ${kind}`);
    return part.store;
  }
}
