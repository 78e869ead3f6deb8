import { type Key, unusableKey } from "./key.js";

export const KEY_GROUP_BITS = 10;
/** Keys are routed and saved in this many groups, which is also the largest parallelism. */
export const KEY_GROUPS = 1 << KEY_GROUP_BITS;

// Checkpoints store state by key group, so everything below is part of the stored format.
// docs/formats.md specifies it.

const float = new DataView(new ArrayBuffer(8));

/** Throws a FatalError if `key` is not a Key. */
export function keyGroupOf(key: Key): number {
  return groupOfHash(hashKey(key));
}

export function groupOfHash(hash: number): number {
  return hash & (KEY_GROUPS - 1);
}

/** The subtask that owns a key group. Each owns one unbroken range. */
export function ownerOf(keyGroup: number, parallelism: number): number {
  return ((keyGroup * parallelism) / KEY_GROUPS) | 0;
}

/** A 32-bit signed hash that is the same in every process and version. */
export function hashKey(key: Key): number {
  // The commonest case comes first, in a function small enough to be compiled into its callers.
  return typeof key === "number" && (key | 0) === key ? mix(key) : hashAnyKey(key);
}

function hashAnyKey(key: Key): number {
  if (typeof key !== "object" || key === null) return mix(hashPart(key, false));
  if (!Array.isArray(key)) throw unusableKey(key);
  let hash = key.length;
  for (let i = 0; i < key.length; i++) hash = mix((Math.imul(hash, 31) + hashPart(key[i], true)) | 0);
  return hash;
}

function hashPart(part: unknown, inTuple: boolean): number {
  if (typeof part === "number") {
    if ((part | 0) === part) return part | 0;
    if (Number.isNaN(part)) return 0;
    float.setFloat64(0, part);
    return mix(float.getInt32(0)) ^ float.getInt32(4);
  }
  if (typeof part === "string") return hashText(part);
  if (typeof part === "bigint") return hashText(part.toString());
  if (typeof part === "boolean") return part ? 1 : 0;
  if (part === null) return 0;
  throw unusableKey(part, inTuple);
}

/** FNV-1a over UTF-16 code units. */
function hashText(text: string): number {
  let hash = 0x811c9dc5 | 0;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

/** MurmurHash3's finaliser: spreads consecutive integers over all groups. */
function mix(value: number): number {
  let hash = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}
