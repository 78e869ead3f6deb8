/** How a column of numbers lies in its bytes. Whole numbers are stored as distances from `base`. */
export type NumberLayout = readonly [type: StoredType, base: number, fitsInt32: boolean];

const STORED = { u8: Uint8Array, u16: Uint16Array, u32: Uint32Array, f32: Float32Array, f64: Float64Array };
/** "same" takes no bytes: every number is `base`. */
type StoredType = keyof typeof STORED | "same";

/** The narrowest layout that keeps the first `count` numbers exactly. */
export function narrowest(numbers: Float64Array, count: number): NumberLayout {
  let min = numbers[0];
  let max = min;
  for (let i = 0; i < count; i++) {
    const number = numbers[i];
    if (Math.floor(number) !== number || (number === 0 && 1 / number < 0)) return fractional(numbers, count);
    if (number < min) min = number;
    if (number > max) max = number;
  }
  const range = max - min;
  if (!Number.isSafeInteger(min) || !Number.isSafeInteger(max) || range >= 2 ** 32) return ["f64", 0, false];
  const type = range === 0 ? "same" : range < 2 ** 8 ? "u8" : range < 2 ** 16 ? "u16" : "u32";
  return [type, min, min >= -(2 ** 31) && max < 2 ** 31];
}

function fractional(numbers: Float64Array, count: number): NumberLayout {
  let missing = 0;
  for (let i = 0; i < count; i++) {
    const number = numbers[i];
    if (Math.fround(number) === number) continue;
    if (!Number.isNaN(number)) return ["f64", 0, false];
    missing++;
  }
  return missing === count ? ["same", Number.NaN, false] : ["f32", 0, false];
}

/** The column's size, rounded up so that the next one is aligned for any type. */
export function columnBytes([type]: NumberLayout, count: number): number {
  return type === "same" ? 0 : (STORED[type].BYTES_PER_ELEMENT * count + 7) & ~7;
}

export function writeNumbers(
  numbers: Float64Array,
  count: number,
  [type, base]: NumberLayout,
  buffer: ArrayBuffer,
  offset: number,
): void {
  if (type === "same") return;
  const stored = new STORED[type](buffer, offset, count);
  if (type === "f32" || type === "f64") stored.set(numbers.subarray(0, count));
  else for (let i = 0; i < count; i++) stored[i] = numbers[i] - base;
}

/** Fills `numbers`, whose length is the count. */
export function readNumbers(
  numbers: Float64Array | Int32Array,
  [type, base]: NumberLayout,
  buffer: ArrayBuffer,
  offset: number,
): void {
  if (type === "same") {
    numbers.fill(base);
    return;
  }
  numbers.set(new STORED[type](buffer, offset, numbers.length));
  if (base !== 0) for (let i = 0; i < numbers.length; i++) numbers[i] += base;
}
