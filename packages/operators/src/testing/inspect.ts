import { Copier, type Key, type KeyId, keyOfId, UsageError } from "#runtime";
import type { Station } from "#runtime/task/station";
import type { ProcessSnapshot } from "../process/declared-state.js";
import { ProcessOperator } from "../process/process-operator.js";

/** A timer that a process function has set. */
export interface PendingTimer {
  readonly kind: "event" | "processing";
  readonly key: Key;
  readonly time: number;
}

/** Earliest first. */
export function timersIn(stations: readonly Station[]): PendingTimer[] {
  return processStations(stations)
    .flatMap(({ keyed }) =>
      (["event", "processing"] as const).flatMap((kind) =>
        [...keyed.timers(kind).list()].map(({ key, time }) => ({ kind, key, time })),
      ),
    )
    .sort((a, b) => a.time - b.time);
}

/** A copy of what the process functions hold under this name, by key. Broadcast state is by its own keys. */
export function stateIn(stations: readonly Station[], name: string): Map<Key, unknown> {
  const found = new Map<Key, unknown>();
  const names = new Set<string>();
  for (const { keyed, operator, subtask } of processStations(stations)) {
    const saved = operator.snapshot?.(0) as ProcessSnapshot | undefined;
    for (const known of saved?.kinds.keys() ?? []) names.add(known);
    const kind = saved?.kinds.get(name);
    if (kind === undefined) continue;
    if (subtask === 0) for (const [id, value] of saved!.broadcast.get(name) ?? []) found.set(keyOfId(id), value);
    const table = keyed.table(`state:${name}`);
    for (const key of table.keys()) {
      keyed.select(key);
      found.set(key, plainly(table.get(), kind));
    }
  }
  if (names.has(name)) return new Copier().copy(found);
  throw new UsageError(`no state is named "${name}"; the job declares ${[...names].join(", ") || "none"}`);
}

function processStations(stations: readonly Station[]): Station[] {
  return stations.filter(({ operator }) => operator instanceof ProcessOperator);
}

/** Undoes the forms in which process/state.ts keeps each kind. */
function plainly(contents: unknown, kind: string): unknown {
  const read = (entry: unknown): unknown => (kind.endsWith("ttl") ? (entry as { value: unknown }).value : entry);
  if (kind.startsWith("list")) return (contents as unknown[]).map(read);
  if (kind.startsWith("aggregating")) return (read(contents) as { accumulator: unknown }).accumulator;
  if (!kind.startsWith("map")) return read(contents);
  return new Map([...(contents as Map<KeyId, unknown>)].map(([id, entry]) => [keyOfId(id), read(entry)]));
}
