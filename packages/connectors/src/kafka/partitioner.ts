const SEED = 0x9747b28c;
const MULTIPLIER = 0x5bd1e995;

/**
 * The partition that Kafka's Java client chooses for a key: its 32-bit MurmurHash2, less the sign bit.
 * The client library has this hash too, but works it out in bigints, for every record.
 */
export function partitionOf(key: Uint8Array, partitions: number): number {
  const wholeWords = key.length & ~3;
  let hash = SEED ^ key.length;
  for (let at = 0; at < wholeWords; at += 4) {
    const word = Math.imul(wordAt(key, at, at + 4), MULTIPLIER);
    hash = Math.imul(hash, MULTIPLIER) ^ Math.imul(word ^ (word >>> 24), MULTIPLIER);
  }
  if (wholeWords < key.length) hash = Math.imul(hash ^ wordAt(key, wholeWords, key.length), MULTIPLIER);
  hash = Math.imul(hash ^ (hash >>> 13), MULTIPLIER);
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions;
}

/** Little-endian. */
function wordAt(bytes: Uint8Array, start: number, end: number): number {
  let word = 0;
  for (let at = end - 1; at >= start; at--) word = (word << 8) | bytes[at];
  return word;
}
