import { copyValue } from "./copy.js";
import { baseOf, columnBytes, type NumberLayout, narrowest, viewNumbers, writeNumbers } from "./number-column.js";
import { prepare } from "./pack.js";
import { buildCode, type Leaf, matchCode, perShape, type Shape, shapeOf, unite } from "./shape.js";

/**
 * A list of values, ready for `packPrepared`. Values of one shape are taken apart into a column for each
 * leaf: numbers in the narrowest type that holds them, repeated strings as indexes into a dictionary, the
 * items of arrays as columns again, and whatever else there is left to msgpackr. A short list stays a plain list.
 */
export type Columns =
  readonly [values: unknown[]] | readonly [shape: string, count: number, layouts: Layout[], bytes: Uint8Array];

/** A column of numbers; of dictionary indexes; of arrays, as all their items and each one's length; or the values themselves. */
type Layout =
  | NumberLayout
  | readonly ["dictionary", unknown[], NumberLayout]
  | readonly ["arrays", Columns, Numbers]
  | readonly ["list", unknown[]];

type Column = Float64Array | unknown[];

/** Below this, describing the columns costs more than it saves. */
const MIN_COLUMN_LENGTH = 16;
const MAX_DICTIONARY = 256;
const MAX_WIDENINGS = 4;
/** Bounds the working space that a column of arrays can claim. */
const MAX_ARRAY_ITEMS = 65_536;

const splitter = perShape((shape, text) => {
  const { code, leaves } = matchCode(shape, "return i");
  const source = `${leaves.map((_, n) => `const column${n} = columns[${n}];`).join("\n")}
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      ${code}
      ${leaves.map((leaf, n) => `column${n}[i] = ${leaf.variable};`).join("\n")}
    }
    return -1;`;
  /** Returns the index of the first value of another shape, or -1. */
  const split = new Function("values", "columns", source) as (values: readonly unknown[], columns: Column[]) => number;
  return { shape, text, leaves, split };
});
type Splitter = ReturnType<typeof splitter>;

/** Records are built straight from the bytes. Any leaf but a number is looked up in a list, by its own place or by a stored one. */
const joiner = perShape((shape) => {
  const { leaves } = matchCode(shape, "");
  const value = buildCode(shape, (n) =>
    leaves[n].kind === "number" ? `stored${n}[i] + base${n}` : `list${n}[stored${n} ? stored${n}[i] + base${n} : i]`,
  );
  const source = `${leaves.map((_, n) => `const stored${n} = views[${n}], base${n} = bases[${n}], list${n} = lists[${n}];`).join("\n")}
    const values = new Array(count);
    for (let i = 0; i < count; i++) values[i] = ${value};
    return values;`;
  return new Function("views", "bases", "lists", "count", source) as (...parts: [...unknown[][], number]) => unknown[];
});

/** Working space for each column, which all encoders share. */
const scratch: ArrayBuffer[] = [];

function scratchFor(column: number, count: number): ArrayBuffer {
  if ((scratch[column]?.byteLength ?? 0) < count * 8) scratch[column] = new ArrayBuffer(count * 12);
  return scratch[column];
}

/** Encodes lists that tend to hold values of the same shape as the last. */
export class ColumnEncoder {
  private last: Splitter | undefined;

  /** Arrays within the items of arrays are not taken apart, so one that holds itself ends in an error. */
  constructor(private readonly opensArrays = true) {}

  encode(values: readonly unknown[]): Columns {
    try {
      if (values.length < MIN_COLUMN_LENGTH) return [values.map((value) => prepare(value))];
      const [{ text, leaves }, columns] = this.split(values);
      const arrays = columns.map((column) => (this.opensArrays && holdsArrays(column) ? column : undefined));
      const [layouts, bytes] = layOut(leaves, columns, arrays, values.length);
      // These come last, since they use the same working space.
      return [text, values.length, layouts.map((layout, n) => layout ?? layOutArrays(arrays[n]!)), bytes];
    } catch (thrown) {
      // A column knows nothing of its place in the record; copying finds the fault again and names the field.
      for (const value of values) copyValue(value);
      throw thrown;
    }
  }

  private split(values: readonly unknown[]): [Splitter, Column[]] {
    const sample = (): Shape => unite(shapeOf(values[0]), shapeOf(values[values.length - 1]));
    let current = this.last && this.last.shape !== "any" ? this.last : splitter(JSON.stringify(sample()));
    for (let widenings = 0; ; widenings++) {
      const columns = current.leaves.map((leaf, n) =>
        leaf.kind === "number"
          ? new Float64Array(scratchFor(n, values.length), 0, values.length)
          : new Array(values.length),
      );
      const odd = current.split(values, columns);
      this.last = current;
      if (odd < 0) return [current, columns];
      const wider = unite(current.shape, shapeOf(values[odd]));
      current = splitter(JSON.stringify(widenings < MAX_WIDENINGS ? wider : "any"));
    }
  }
}

function holdsArrays(column: Column): column is unknown[][] {
  let items = 0;
  for (const value of column) {
    if (!Array.isArray(value) || Object.getPrototypeOf(value) !== Array.prototype) return false;
    items += value.length;
  }
  return items <= MAX_ARRAY_ITEMS;
}

function layOutArrays(arrays: readonly unknown[][]): Layout {
  const items: unknown[] = [];
  const lengths = new Float64Array(arrays.length);
  arrays.forEach((array, index) => {
    lengths[index] = array.length;
    for (let i = 0; i < array.length; i++) items.push(array[i]);
  });
  return ["arrays", new ColumnEncoder(false).encode(items), encodeNumbers(lengths)];
}

function decodeArrays(columns: Columns, lengths: Numbers): unknown[][] {
  const items = decodeColumns(columns);
  let end = 0;
  return Array.from(decodeNumbers(lengths), (length) => {
    end += length;
    return items.slice(end - length, end);
  });
}

/** Leaves out the columns that are in `skipped`. */
function layOut(
  leaves: readonly Leaf[],
  columns: Column[],
  skipped: unknown[],
  count: number,
): [(Layout | undefined)[], Uint8Array] {
  const numeric: [Float64Array, NumberLayout][] = [];
  const addNumbers = (numbers: Float64Array): NumberLayout => {
    const layout = narrowest(numbers, count);
    numeric.push([numbers, layout]);
    return layout;
  };
  const layouts = columns.map((column, n): Layout | undefined => {
    if (skipped[n]) return undefined;
    if (leaves[n].kind === "number") return addNumbers(column as Float64Array);
    const values = column as unknown[];
    const indexes = new Float64Array(scratchFor(n, count), 0, count);
    const words = dictionaryOf(values, indexes);
    if (words) return ["dictionary", words.map((word) => prepare(word)), addNumbers(indexes)];
    for (let i = 0; i < count; i++) values[i] = prepare(values[i], 1);
    return ["list", values];
  });
  const bytes = Buffer.alloc(numeric.reduce((total, [, layout]) => total + columnBytes(layout, count), 0));
  let offset = 0;
  for (const [numbers, layout] of numeric) {
    writeNumbers(numbers, count, layout, bytes.buffer, offset);
    offset += columnBytes(layout, count);
  }
  return [layouts, bytes];
}

/** The distinct values, with each value's index written to `indexes`; or undefined if a dictionary would not pay. */
function dictionaryOf(values: readonly unknown[], indexes: Float64Array): unknown[] | undefined {
  const limit = Math.min(MAX_DICTIONARY, values.length >> 1);
  const words = new Map<unknown, number>();
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    let index = words.get(value);
    if (index === undefined) {
      const isWord = typeof value === "string" || typeof value === "boolean" || value === null || value === undefined;
      if (!isWord || words.size === limit) return undefined;
      index = words.size;
      words.set(value, index);
    }
    indexes[i] = index;
  }
  return [...words.keys()];
}

/** Takes what `unpackValue` gave for an encoder's Columns. */
export function decodeColumns(encoded: Columns): unknown[] {
  if (encoded.length === 1) return encoded[0];
  const [shape, count, layouts, bytes] = encoded;
  const buffer = alignedBuffer(bytes);
  let offset = 0;
  // Begun as lists of anything, so that V8 does not turn the small integers among the bases into doubles.
  const [views, bases, lists] = [0, 1, 2].map((): unknown[] => new Array(layouts.length).fill(undefined));
  layouts.forEach((layout, n) => {
    if (layout[0] === "list" || layout[0] === "dictionary") lists[n] = layout[1];
    if (layout[0] === "arrays") lists[n] = decodeArrays(layout[1], layout[2]);
    if (layout[0] === "list" || layout[0] === "arrays") return;
    const numbers = layout[0] === "dictionary" ? layout[2] : layout;
    views[n] = viewNumbers(count, numbers, buffer, offset);
    bases[n] = baseOf(numbers);
    offset += columnBytes(numbers, count);
  });
  return joiner(shape)(views, bases, lists, count);
}

/** A bare column of numbers, such as a batch's times, ready for `packPrepared`. */
export type Numbers = readonly [count: number, layout: NumberLayout, bytes: Uint8Array];

export function encodeNumbers(numbers: Float64Array): Numbers {
  const layout = narrowest(numbers, numbers.length);
  const bytes = Buffer.alloc(columnBytes(layout, numbers.length));
  writeNumbers(numbers, numbers.length, layout, bytes.buffer, 0);
  return [numbers.length, layout, bytes];
}

export function decodeNumbers([count, layout, bytes]: Numbers): Float64Array {
  const numbers = new Float64Array(viewNumbers(count, layout, alignedBuffer(bytes), 0));
  const base = baseOf(layout);
  if (base !== 0) for (let i = 0; i < count; i++) numbers[i] += base;
  return numbers;
}

function alignedBuffer(bytes: Uint8Array): ArrayBuffer {
  return (bytes.byteOffset === 0 ? bytes : new Uint8Array(bytes)).buffer as ArrayBuffer;
}
