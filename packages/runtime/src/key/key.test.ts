import fc from "fast-check";
import { expect, test } from "vitest";
import { keyId, keyOfId } from "./key.js";
import { hashKey, KEY_GROUPS, keyGroupOf, ownerOf } from "./key-group.js";

// Saved state is found by these numbers, so they must never change. They were worked out by a separate
// program in Python. The first two are also MurmurHash3's test vectors for no input and those seeds.
test.each([
  [1, 0x514e28b7, 183],
  [-1, 0x81f16f39, 825],
  [true, 0x514e28b7, 183],
  [null, 0, 0],
  [2013000089, 0x61b90200, 512],
  [2 ** 40, 0xca4fc9cc, 460],
  [0.5, 0x2b1013a2, 930],
  ["", 0xab3e7c0b, 11],
  ["foobar", 0x0c0da6dc, 732],
  ["é😀", 0xf7e88df0, 496],
  [12345678901234567890n, 0x2975257d, 381],
  [["a", 1, null], 0xdabb5736, 822],
])("the hash of %o is pinned", (key, hash, group) => {
  expect([hashKey(key) >>> 0, keyGroupOf(key)]).toEqual([hash, group]);
});

test("keys that a Map takes for the same go to the same group", () => {
  const otherNaN = new Float64Array(Uint32Array.of(1, 0xfff80000).buffer)[0];
  expect([-0, [-0], otherNaN].map(keyGroupOf)).toEqual([0, [0], Number.NaN].map(keyGroupOf));
  expect(keyId([-0])).toBe(keyId([0]));
});

test("an id gives back its key, so no two keys share one", () => {
  const text = fc.string({ unit: fc.constantFrom("\0", "s", "n", "1", ":", "\ud800") });
  const number = fc.double().filter((n) => !Object.is(n, -0));
  const part = fc.oneof(text, number, fc.bigInt(), fc.constantFrom(true, false, null));
  const property = fc.property(fc.oneof(part, fc.array(part)), (key) => {
    expect(keyOfId(keyId(key))).toEqual(key);
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test.each([1, 3, 7, 1000, KEY_GROUPS])("%d subtasks each own one range, of nearly the same length", (parallelism) => {
  const owners = Array.from({ length: KEY_GROUPS }, (_, group) => ownerOf(group, parallelism));
  const lengths = Array.from({ length: parallelism }, (_, i) => owners.filter((owner) => owner === i).length);
  expect(owners).toEqual(owners.toSorted((a, b) => a - b));
  expect(Math.min(...lengths)).toBe(Math.floor(KEY_GROUPS / parallelism));
  expect(Math.max(...lengths)).toBe(Math.ceil(KEY_GROUPS / parallelism));
});

test.each([
  ["whole hours", (i) => 1577880000000 + i * 3_600_000],
  ["multiples of 1024", (i) => i * 1024],
  ["names", (i) => `user-${i}`],
  ["pairs", (i) => [i % 100, Math.floor(i / 100)]],
])("%s spread evenly over subtasks", (_name, keyAt) => {
  const counts = [0, 0, 0];
  for (let i = 0; i < 9000; i++) counts[ownerOf(keyGroupOf(keyAt(i)), 3)]++;
  for (const count of counts) expect(Math.abs(count - 3000)).toBeLessThan(200);
});

test.each([
  [undefined, "the key is undefined"],
  [new Date(0), "Use date.getTime()"],
  [{ id: 1 }, "the key is an object"],
  [[1, [2]], "a part of the key is an array"],
])("%o is refused as a key", (key, message) => {
  expect(() => keyId(key)).toThrow(message);
  expect(() => keyGroupOf(key)).toThrow(message);
});
