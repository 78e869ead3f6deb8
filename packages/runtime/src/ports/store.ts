/**
 * Durable storage that every process of a cluster can reach. Names are tokens of letters, digits, "-"
 * and "_", joined by dots; a prefix is some whole tokens. Any call may reject with a ClusterError, and a
 * write that did so may or may not have happened, or may yet happen.
 */
export interface Store {
  /** The latest value, never a stale one. */
  get(key: string): Promise<Entry | undefined>;
  /** Writes if the key is still at `revision` (0: it does not exist). Returns the new revision, or undefined if it is not. */
  swap(key: string, value: Uint8Array, revision: number): Promise<number | undefined>;
  keys(prefix: string): Promise<string[]>;

  /** Stores bytes of any size. A name is only ever written with the same bytes. */
  writeBlob(name: string, bytes: Uint8Array): Promise<void>;
  /** Undefined if the blob, or any part of its `length`, is missing. */
  readBlob(name: string, length: number): Promise<Uint8Array | undefined>;
  /** Includes blobs that were only partly written. */
  blobs(prefix: string): Promise<string[]>;
  deleteBlob(name: string): Promise<void>;

  /** Adds to a log that keeps only its newest entries. An entry is at most MAX_PAYLOAD_BYTES. */
  append(log: string, value: Uint8Array): Promise<void>;
  /** Some of the entries with a revision above `after`, oldest first; none only if there are none. */
  readLog(log: string, after: number): Promise<Entry[]>;
}

export interface Entry {
  readonly value: Uint8Array;
  /** Above 0, and greater with every write. */
  readonly revision: number;
}

/** How many entries each log keeps. */
export const LOG_ENTRIES = 10_000;
