// 32-bit arithmetic that Hash.java repeats exactly. It makes the generators' data and the sinks' checksums.

/** Mixes the low 32 bits of a whole number into a hash. */
export function fold(hash: number, value: number): number {
  const mixed = (Math.imul(hash ^ value, 0x9e3779b1) + 1) | 0;
  return mixed ^ (mixed >>> 15);
}

/** Mixes in a text's length and three of its characters. Reading them all would cost more than some of the queries. */
export function foldText(hash: number, text: string): number {
  const { length } = text;
  if (length === 0) return fold(hash, 0);
  return fold(
    hash,
    length ^ (text.charCodeAt(0) << 10) ^ (text.charCodeAt(length >> 1) << 17) ^ (text.charCodeAt(length - 1) << 24),
  );
}

export function hashOf(first: number, second: number): number {
  return fold(fold(0, first), second);
}

/** A number below `bound` that looks random, and depends only on the id and the field's number. */
export function draw(id: number, field: number, bound: number): number {
  return (hashOf(id, field) >>> 1) % bound;
}
