import fc from "fast-check";
import { expect, test } from "vitest";
import { shapeOf } from "./json-shape.js";
import { jsonReader } from "./json-text.js";
import { objectReader } from "./object-reader.js";

function outcome(read) {
  try {
    return { value: read() };
  } catch (error) {
    return { error: error.message };
  }
}

test("whatever the fast path matches, it reads as JSON.parse does", () => {
  const names = ["Ride ID", "a.b(", "__proto__", "é"];
  const scalar = fc.oneof(
    fc.stringMatching(/^-?\d{1,9}(\.\d{0,12})?$/),
    fc.string({ unit: fc.constantFrom(...'a1.,"\\é\t'), maxLength: 3 }).map((text) => `"${text}"`),
    fc.constantFrom("true", "false", "null", "-0", "1e3", "[]", "tru", ""),
  );
  const columns = fc.constantFrom(
    undefined,
    { rideId: "number", é: "string?" },
    { é: "any", rideId: "integer?", absent: "time?" },
  );
  let matched = 0;
  const property = fc.property(fc.tuple(scalar, scalar, scalar, scalar), columns, (values, columns) => {
    const textOf = (values) => `{${names.map((name, i) => `"${name}": ${values[i]}`).join()}}`;
    const text = textOf(values);
    const shape = shapeOf(JSON.parse(textOf([1, 2, 3, 4])), { columns });
    const match = shape.pattern.exec(text);
    if (!match) return;
    matched++;
    expect(outcome(() => shape.record(match))).toEqual(outcome(() => objectReader({ columns })(JSON.parse(text))));
  });
  fc.assert(property, { numRuns: 2000, seed: 1 });
  expect(matched).toBeGreaterThan(100);
});

test("a reader that has learnt one shape still reads others", () => {
  const read = jsonReader({});
  const records = [{ a: 1 }, { a: 2 }, { a: 3.5 }, { b: 1, a: 2 }, { a: { b: 1 } }, { a: 'x"' }, [1], { a: null }];
  expect(records.map((record) => read(JSON.stringify(record)))).toEqual(records);
  expect(() => read('{"a":01}')).toThrow("it is not JSON");
});
