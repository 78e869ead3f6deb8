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
    if (Math.floor(number) !== number || 1 / number === Number.NEGATIVE_INFINITY) return fractional(numbers, count);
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
  // A loop for each type, since one that had seen them all would test the type at every number.
  if (type === "u8") for (let i = 0; i < count; i++) stored[i] = numbers[i] - base;
  else if (type === "u16") for (let i = 0; i < count; i++) stored[i] = numbers[i] - base;
  else if (type === "u32") for (let i = 0; i < count; i++) stored[i] = numbers[i] - base;
  else stored.set(numbers.subarray(0, count));
}

let zeros = new Uint8Array(0);

/** A column as it lies in its bytes. Each number is the stored one plus `baseOf(layout)`. */
export function viewNumbers(
  count: number,
  [type]: NumberLayout,
  buffer: ArrayBuffer,
  offset: number,
): ArrayLike<number> {
  if (type !== "same") return new STORED[type](buffer, offset, count);
  if (zeros.length < count) zeros = new Uint8Array(2 * count);
  return zeros.subarray(0, count);
}

/** Adding -0 changes no number, not even -0. A sum of small integers is stored in a record without a box. */
export function baseOf([type, base, fitsInt32]: NumberLayout): number {
  if (type === "f32" || type === "f64") return -0;
  return fitsInt32 ? base | 0 : base;
}
