import fc from "fast-check";
import { expect, test } from "vitest";
import { keyId } from "./key.js";
import { hashKey } from "./key-group.js";
import { KeyMap } from "./key-map.js";

const part = fc.oneof(fc.integer({ min: 0, max: 150 }), fc.constantFrom(Number.NaN, 0.5, 1n, "1", "", true, null));
const key = fc.oneof(part, fc.array(part, { maxLength: 2 }));

test.each([
  ["the real hash", hashKey],
  ["a hash that makes long runs, which wrap around", (key) => -(hashKey(key) & 3) << 10],
])("with %s, it holds what a Map would while it grows and shrinks", (_name, hashOf) => {
  fc.assert(
    fc.property(fc.array(fc.tuple(key, fc.nat(3)), { maxLength: 400, size: "max" }), (steps) => {
      const [map, model] = [new KeyMap(), new Map()];
      const emptying = steps.map(([key]) => [key, 0]);
      for (const [key, value] of [...steps, ...emptying]) {
        const [hash, id] = [hashOf(key), keyId(key)];
        if (map.get(hash, key) !== model.get(id) || map.has(hash, key) !== model.has(id)) return false;
        if (value === 0) map.delete(hash, key);
        else map.set(hash, key, value);
        if (value === 0) model.delete(id);
        else model.set(id, value);
        let agreeing = 0;
        map.forEach((key, value) => {
          agreeing += Number(model.get(keyId(key)) === value);
        });
        if (agreeing !== model.size || map.size !== model.size) return false;
      }
      return true;
    }),
    { seed: 1, numRuns: 60 },
  );
});

test("a tuple that its owner changes afterwards is still found", () => {
  const [map, tuple] = [new KeyMap(), [1, "a"]];
  map.set(hashKey(tuple), tuple, "kept");
  tuple[0] = 2;
  expect(map.get(hashKey([1, "a"]), [1, "a"])).toBe("kept");
});
