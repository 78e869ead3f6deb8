import { copyValue } from "./copy.js";
import { baseOf, columnBytes, type NumberLayout, narrowest, viewNumbers, writeNumbers } from "./number-column.js";
import { prepare } from "./pack.js";
import { buildCode, type Leaf, matchCode, perShape, type Shape, shapeOf, unite } from "./shape.js";

/**
 * A list of values, ready for `packPrepared`. Values of one shape are taken apart into a column for each
 * leaf: numbers in the narrowest type that holds them, repeated strings as indexes into a dictionary, and
 * whatever else there is left to msgpackr. A short list stays a plain list.
 */
export type Columns =
  readonly [values: unknown[]] | readonly [shape: string, count: number, layouts: Layout[], bytes: Uint8Array];

/** A column of numbers; or of dictionary indexes; or the values themselves. */
type Layout = NumberLayout | readonly ["dictionary", unknown[], NumberLayout] | readonly ["list", unknown[]];

type Column = Float64Array | unknown[];

/** Below this, describing the columns costs more than it saves. */
const MIN_COLUMN_LENGTH = 16;
const MAX_DICTIONARY = 256;
const MAX_WIDENINGS = 4;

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

  encode(values: readonly unknown[]): Columns {
    try {
      if (values.length < MIN_COLUMN_LENGTH) return [values.map((value) => prepare(value))];
      const [{ text, leaves }, columns] = this.split(values);
      return [text, values.length, ...layOut(leaves, columns, values.length)];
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

function layOut(leaves: readonly Leaf[], columns: Column[], count: number): [Layout[], Uint8Array] {
  const numeric: [Float64Array, NumberLayout][] = [];
  const addNumbers = (numbers: Float64Array): NumberLayout => {
    const layout = narrowest(numbers, count);
    numeric.push([numbers, layout]);
    return layout;
  };
  const layouts = columns.map((column, n): Layout => {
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
    if (layout[0] === "list") return;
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
