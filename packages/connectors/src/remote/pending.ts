import { createHash } from "node:crypto";
import { inspect } from "node:util";
import { type CommitId, FatalError } from "#runtime";

/** A sink that holds this much output asks for a checkpoint, and takes no more until it gets one. */
export const HELD_BYTES = 8 * 1024 * 1024;

/** Refuses a position or output in a checkpoint, or a marker in a target, that a later release wrote. */
export function requireVersion(stored: { readonly version: unknown }, known: number, what: string): void {
  if (stored.version === known) return;
  throw new FatalError(`${what} has format ${stored.version}, and this release reads ${known}; upgrade Millrace`);
}

/** Names the marker of a run, sink and writer in letters and digits, which every server accepts. */
export function markerName(id: CommitId): string {
  const hash = createHash("sha256").update(JSON.stringify([id.run, id.sink]));
  return `${hash.digest("hex").slice(0, 20)}-${id.writer}`;
}

/** A value as an error shows it: briefly, and with its kind plain to see. */
export function brief(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (value instanceof Date) return `the date ${value.toJSON()}`;
  if (Array.isArray(value)) {
    return `the array ${inspect(value, { depth: 1, maxArrayLength: 8, maxStringLength: 40, breakLength: Infinity, compact: true })}`;
  }
  return typeof value === "object" && value !== null ? "an object" : String(value);
}
