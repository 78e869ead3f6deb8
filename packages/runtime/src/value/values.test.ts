import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ColumnEncoder, decodeColumns, decodeNumbers, encodeNumbers } from "./columns.js";
import { Copier } from "./copy.js";
import { packPrepared, packValue, unpackValue } from "./pack.js";
import { registerClass } from "./storable.js";

class Point {
  constructor(x, y) {
    this.x = x;
    this.y = y;
  }
}
registerClass(Point);
class Stranger {}

const encoder = new ColumnEncoder();
const copier = new Copier();
const ways = {
  packed: (values) => values.map((value) => unpackValue(packValue(value))),
  columns: (values) => decodeColumns(unpackValue(packPrepared(encoder.encode(values)))),
  copied: (values) => copier.copyAll(values),
  "copied by a new copier": (values) => new Copier().copyAll(values),
};

const text = fc.oneof(
  fc.string({ unit: "binary" }),
  fc.constantFrom("\ud800", "a\udc00".repeat(50), "\ufeffx", '"];//'),
);
const name = fc.oneof(text, fc.constantFrom("__proto__", "toJSON", "constructor", "hasOwnProperty", "0", "a", "b"));
const number = fc.oneof(fc.double(), fc.float(), fc.integer(), fc.maxSafeInteger(), fc.nat(300), fc.constant(-0));
const { anything } = fc.letrec((tie) => ({
  anything: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(number, text, fc.bigInt(), fc.bigInt(-5n, 5n), fc.constantFrom(undefined, null, true, false)),
    fc.oneof(
      fc.date({ noInvalidDate: true }),
      fc.uint8Array(),
      fc.float64Array({ noNaN: true }),
      fc.uint8Array().map(Buffer.from),
    ),
    fc.array(tie("anything"), { maxLength: 4 }),
    fc.array(fc.tuple(name, tie("anything")), { maxLength: 4 }).map(Object.fromEntries),
    fc.array(fc.tuple(text, tie("anything")), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(number, { maxLength: 3 }).map((items) => new Set(items)),
    fc.tuple(number, tie("anything")).map(([x, y]) => new Point(x, y)),
  ),
}));
const column = fc.constantFrom(
  number,
  fc.nat(200),
  fc.integer({ min: 2e9, max: 2e9 + 7e4 }),
  fc.float(),
  text,
  fc.constantFrom("CARD", "CASH", null),
  fc.tuple(number, text),
  fc.array(fc.record({ number, text }, { noNullPrototype: true }), { maxLength: 3 }),
  fc.array(fc.array(number, { maxLength: 2 }), { maxLength: 2 }),
  anything,
);
const alike = fc.array(fc.tuple(name, column), { maxLength: 5 }).chain((fields) =>
  fc.array(
    fc
      .tuple(...fields.map(([, values]) => values))
      .map((row) => Object.fromEntries(row.map((value, i) => [fields[i][0], value]))),
    { minLength: 16, maxLength: 40 },
  ),
);

describe.each(Object.entries(ways))("values that are %s", (_, roundTrip) => {
  const survive = (values) => isDeepStrictEqual(roundTrip(values), values);

  test("survive whatever they are", () => {
    fc.assert(fc.property(fc.array(anything, { maxLength: 30, size: "max" }), survive), { seed: 1, numRuns: 150 });
  });

  test("survive when they share a shape, with or without an odd one", () => {
    const batches = fc
      .tuple(alike, fc.array(anything, { maxLength: 1 }))
      .map(([rows, odd]) => [...rows.slice(0, 9), ...odd, ...rows.slice(9)]);
    fc.assert(fc.property(batches, survive), { seed: 2, numRuns: 150 });
  });

  test("keep extra, missing and reordered fields", () => {
    for (const odd of [{ a: 1, b: 2, c: 3 }, { a: 1 }, { b: 2, a: 1 }, { a: 1, b: undefined }]) {
      const values = Array.from({ length: 30 }, (_, i) => (i === 20 ? odd : { a: i, b: i }));
      expect(Object.entries(roundTrip(values)[20])).toEqual(Object.entries(odd));
    }
  });

  test("share nothing with the originals", () => {
    const values = Array.from({ length: 20 }, () => ({ nested: { list: [1] }, bytes: Buffer.from([1]) }));
    const copy = roundTrip(values)[19];
    copy.nested.list.push(2);
    copy.bytes[0] = 9;
    expect(values[19]).toEqual({ nested: { list: [1] }, bytes: Buffer.from([1]) });
  });

  const loop = { next: {} };
  loop.next = loop;
  test.each([
    [{ id: 1, user: { tags: [0, () => 1] } }, "the field user.tags[1] is a function"],
    [{ id: 1, user: new Stranger() }, "the field user is an instance of Stranger"],
    [Promise.resolve(), "the value is a Promise"],
    [loop, "does not contain itself"],
  ])("are refused, by field, if they cannot be kept (%#)", (bad, message) => {
    const values = [...Array.from({ length: 20 }, () => ({ id: 1, user: "x" })), bad];
    expect(() => roundTrip(values)).toThrow(message);
  });
});

test("columns take the narrowest type that holds them", () => {
  const rows = Array.from({ length: 1000 }, (_, i) => ({
    driver: 2013000000 + (i % 200),
    time: 1.6e12 + i * 20,
    same: 7,
    kind: i % 2 ? "CARD" : "CASH",
  }));
  const bytesPerRow = 1 + 2 + 0 + 1;
  expect(packPrepared(new ColumnEncoder().encode(rows)).length).toBeLessThan(1000 * bytesPerRow + 250);
});

test("a bare column of numbers survives", () => {
  const columns = fc
    .oneof(fc.array(number, { minLength: 1 }), fc.constant([Number.NaN, Number.NaN]))
    .map((list) => Float64Array.from(list));
  fc.assert(
    fc.property(columns, (numbers) =>
      isDeepStrictEqual([...decodeNumbers(unpackValue(packPrepared(encodeNumbers(numbers))))], [...numbers]),
    ),
    { seed: 3 },
  );
});
