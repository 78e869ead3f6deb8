import { Copier, FatalError, type Key, type KeyId, keyId, type OperatorContext, type Table } from "#runtime";
import { type Expiry, expiryOf, FOR_EVER, type StateSettings, type Sweep } from "./expiry.js";
import { Mapping, type MapState, type Slot } from "./state.js";

/** Where a process function is just now, which decides what it may touch. */
export interface Scope {
  /** True until the function has returned its handlers. */
  settingUp: boolean;
  /** True while a handler runs. */
  handling: boolean;
  /** True while there is a current key. */
  hasKey: boolean;
  inBroadcast: boolean;
}

/** What a process function saves beside its keyed state. */
export interface ProcessSnapshot {
  /** The kind of each state, by name. */
  readonly kinds: Map<string, string>;
  readonly broadcast: Map<string, Map<KeyId, unknown>>;
}

export function requireKey(scope: Scope): void {
  if (scope.hasKey) return;
  throw new FatalError(
    scope.inBroadcast
      ? "a broadcast record has no key; reach keyed state and timers through context.forEachKey"
      : "there is no current key here; use keyed state and timers only inside onRecord, onTimer and the like",
  );
}

/** The states that one process function has declared. */
export class DeclaredState {
  private readonly restored: ProcessSnapshot | undefined;
  private readonly saved: ProcessSnapshot;
  private readonly declared = new Set<string>();
  private readonly tables: Table<unknown>[] = [];
  private readonly expiries: Expiry[] = [];

  constructor(
    private readonly context: OperatorContext,
    private readonly scope: Scope,
  ) {
    // Every subtask saves the same broadcast state, so after a rescale any one will do.
    const { restored, subtask } = context;
    this.restored = restored[subtask % restored.length]?.state as ProcessSnapshot | undefined;
    this.saved = new Copier().copy(this.restored) ?? { kinds: new Map(), broadcast: new Map() };
  }

  keyed<Contents, State extends { readonly expiry: Expiry }>(
    kind: string,
    Kind: new (slot: Slot<Contents>, expiry: (sweep: Sweep) => Expiry) => State,
    name: string,
    settings: StateSettings = {},
  ): State {
    const { context, scope } = this;
    this.declare(name, settings.ttl === undefined ? kind : `${kind} with a ttl`);
    const table = context.keyed.table<Contents>(`state:${name}`);
    const current = (): Table<Contents> => {
      requireKey(scope);
      return table;
    };
    const slot: Slot<Contents> = {
      get: () => current().get(),
      set: (contents) => current().set(contents),
      delete: () => current().delete(),
    };
    const withKey = (sweep: Sweep) => (): Iterable<unknown> => {
      scope.hasKey = true;
      const left = sweep();
      scope.hasKey = false;
      return left;
    };
    const state = new Kind(slot, (sweep) => expiryOf(context, name, settings, withKey(sweep)));
    this.tables.push(table);
    this.expiries.push(state.expiry);
    return state;
  }

  broadcast<K extends Key, V>(name: string): MapState<K, V> {
    this.declare(name, "broadcast state");
    const { broadcast } = this.saved;
    const writable = (): ProcessSnapshot["broadcast"] => {
      if (this.scope.inBroadcast) return broadcast;
      throw new FatalError(
        `the broadcast state "${name}" must stay the same in every subtask; change it only in onBroadcast`,
      );
    };
    const slot: Slot<Map<KeyId, unknown>> = {
      get: () => broadcast.get(name),
      set: (entries) => void writable().set(name, entries),
      delete: () => void writable().delete(name),
    };
    return new Mapping(slot, () => FOR_EVER);
  }

  /** Every key that has something in any keyed state. */
  keys(): Key[] {
    const keys = new Map<KeyId, Key>();
    for (const table of this.tables) for (const key of table.keys()) keys.set(keyId(key), key);
    return [...keys.values()];
  }

  start(): void {
    for (const expiry of this.expiries) expiry.start();
    for (const name of this.restored?.kinds.keys() ?? []) {
      if (this.declared.has(name) || this.context.subtask !== 0) continue;
      this.context.warn(`the saved state "${name}" is no longer declared; it is kept, but nothing reads it`);
    }
  }

  stop(): void {
    for (const expiry of this.expiries) expiry.stop();
  }

  snapshot(): ProcessSnapshot {
    return this.saved;
  }

  private declare(name: string, kind: string): void {
    if (!this.scope.settingUp) {
      throw new FatalError(`the state "${name}" is declared too late; declare it before returning the handlers`);
    }
    if (this.declared.has(name)) throw new FatalError(`two states are named "${name}"; give each its own name`);
    const savedKind = this.saved.kinds.get(name) ?? kind;
    if (savedKind !== kind) {
      throw new FatalError(
        `the state "${name}" was saved as ${savedKind} but is now ${kind}; change it back, or rename it to start empty`,
      );
    }
    this.declared.add(name);
    this.saved.kinds.set(name, kind);
  }
}
