import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { csv, json, msgpack, raw } from "./format.js";
import type { Schema } from "./schema.js";

const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);
const text = (value: Uint8Array): string => new TextDecoder().decode(value);

describe("json", () => {
  const fares = json({
    columns: { driverId: "integer", at: { type: "time", aliases: ["startTime"] }, note: "string?" },
  });

  test("keeps only the columns, under any spelling of their names", () => {
    const fare = fares.decode(bytes('\ufeff{"Driver ID":"7","start_time":"1970-01-01 00:00:01","other":1}'));
    expect(fare).toStrictEqual({ driverId: 7, at: 1000, note: null });
  });

  test.each([
    ['{"at":1}', "field driverId is missing"],
    ['{"driverId":1.5,"at":1}', "field driverId: 1.5 is not a whole number"],
    ['{"driver_id":1,"DriverID":2,"at":1}', 'field driverId could be "driver_id" or "DriverID"'],
    ['{"driverId":9007199254740993,"at":1}', 'use the type "bigint"'],
    ["[1]", "the record is an array"],
    ["{", "it is not JSON"],
    [`${"[".repeat(65)}${"]".repeat(65)}`, "deeper than the limit of 64"],
  ])("refuses %s", (message, reason) => {
    expect(() => fares.decode(bytes(message))).toThrow(reason);
  });

  test("keeps every digit of a 64-bit id", () => {
    const ids = json({ columns: { id: "bigint", code: "string", note: "string" } });
    const record = ids.decode(bytes('{"note":"\\" 12","id":9007199254740993,"code":-9007199254740995}'));
    expect(record).toEqual({ id: 9007199254740993n, code: "-9007199254740995", note: '" 12' });
  });

  test("writes what JSON.stringify cannot", () => {
    const value = {
      id: 2n ** 63n,
      tags: new Set([1]),
      by: new Map([[1, new Date(0)]]),
      raw: bytes("hi"),
      no: undefined,
    };
    expect(text(json().encode(value))).toBe(
      '{"id":9223372036854775808,"tags":[1],"by":{"1":"1970-01-01T00:00:00.000Z"},"raw":"aGk="}',
    );
  });

  test("gives a schema's output, or its issues with their fields", () => {
    const doubled: Schema<number> = {
      "~standard": {
        validate: (value) =>
          typeof value === "number" ? { value: value * 2 } : { issues: [{ message: "no", path: ["a", { key: 0 }] }] },
      },
    };
    expect(json({ schema: doubled }).decode(bytes("2"))).toBe(4);
    expect(() => json({ schema: doubled }).decode(bytes("{}"))).toThrow("field a.0: no");
  });
});

test("a CSV message round-trips any values", () => {
  const format = csv({ columns: { a: "string", b: "number", c: "string?", d: "boolean" }, delimiter: ";" });
  const anyText = fc.string({ unit: fc.constantFrom(...'a;,"\n\r =é😀') });
  const records = fc.record(
    {
      a: anyText,
      b: fc.double({ noNaN: true, noDefaultInfinity: true }).map((b) => b + 0),
      c: fc.option(anyText),
      d: fc.boolean(),
    },
    { noNullPrototype: true },
  );
  fc.assert(fc.property(records, (record) => void expect(format.decode(format.encode(record))).toEqual(record)));
  expect(() => format.decode(bytes("a;1"))).toThrow("2 cells where 4 are expected");
});

test("msgpack is the standard kind", () => {
  // The example on msgpack.org.
  const example = Uint8Array.of(0x82, 0xa7, ...bytes("compact"), 0xc3, 0xa6, ...bytes("schema"), 0);
  expect(msgpack().encode({ compact: true, schema: 0 })).toEqual(example);
  expect(msgpack({ columns: { Compact: "boolean" } }).decode(example)).toEqual({ Compact: true });
  expect(() => msgpack().decode(example.subarray(0, 9))).toThrow("not MessagePack");
  expect(() => msgpack().decode(Uint8Array.of(...Array(65).fill(0x91), 1))).toThrow("deeper than");
});

test("raw bytes are copied out of the client's buffer", () => {
  const message = Buffer.from("abc");
  const value = raw().decode(message);
  message.fill(0);
  expect(text(value)).toBe("abc");
});
