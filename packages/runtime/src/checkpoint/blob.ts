import { crc32 } from "node:zlib";
import { DamageError } from "../errors.js";
import type { Store } from "../ports/store.js";

/** Names stored bytes, with enough to tell whether what is read back is what was written. */
export interface BlobRef {
  readonly name: string;
  readonly length: number;
  readonly crc32: number;
}

/** A store, or a savepoint's folder. */
export type Shelf = Pick<Store, "readBlob" | "writeBlob">;

export async function putBlob(shelf: Shelf, name: string, bytes: Uint8Array): Promise<BlobRef> {
  const ref = { name, length: bytes.length, crc32: crc32(bytes) };
  await shelf.writeBlob(name, bytes);
  return ref;
}

/** Throws a DamageError unless the bytes are the ones written. */
export async function getBlob(shelf: Shelf, ref: BlobRef): Promise<Uint8Array> {
  const bytes = await shelf.readBlob(ref.name, ref.length);
  if (!bytes) throw new DamageError(`${ref.name} is missing or has the wrong length`);
  if (crc32(bytes) !== ref.crc32) throw new DamageError(`${ref.name} does not match its checksum`);
  return bytes;
}

/** What an attempt writes for a checkpoint. No name is used twice, so a task given up for dead can overwrite nothing. */
export function stateBlobName(job: { run: string; attempt: number }, checkpoint: number, part: string): string {
  return `state.${job.run}.${job.attempt}.${checkpoint}.${part}`;
}

/** What a client stores before it submits a job. The time lets the manager remove uploads that were never used. */
export function uploadPrefix(time: number, id: string): string {
  return `upload.${time}.${id}`;
}
