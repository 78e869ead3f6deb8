import fc from "fast-check";
import { expect, test } from "vitest";
import { divide, remainder } from "./exact.js";

const MOST = Number.MAX_SAFE_INTEGER;

test("division in doubles agrees with bigint, also just below a whole quotient", () => {
  const divisors = fc.oneof(fc.maxSafeInteger(), fc.integer({ min: -1000, max: 1000 })).filter((b) => b !== 0);
  const pairs = fc.tuple(fc.maxSafeInteger(), divisors);
  const justBelow = divisors.map((b) => [Number((BigInt(MOST) / BigInt(b)) * BigInt(b) - 1n), b]);
  const agrees = ([a, b]) => {
    expect([divide(a, b), remainder(a, b)]).toEqual([Number(BigInt(a) / BigInt(b)), Number(BigInt(a) % BigInt(b))]);
  };
  fc.assert(fc.property(fc.oneof(pairs, justBelow), agrees), { seed: 1, numRuns: 5000 });
});
