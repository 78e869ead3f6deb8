import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Checksums } from "../harness/run.js";
import { geometricMean, loadResults, pairings, saveResult } from "./results.js";
import { tablesOf } from "./tables.js";

function runs(engine, parallelism, rates, invokedAt = 1) {
  return rates.map((recordsPerSecond) => ({ engine, parallelism, recordsPerSecond, invokedAt }));
}

function result(name, figures, flink = true) {
  return { name, machine: "this one", effort: { rounds: 3, seconds: 2, scale: 1, flink }, figures };
}

const workload = (name, all, flink) => result(name, { checks: [], runs: all.flat() }, flink);

function resultsFile() {
  const folder = mkdtempSync(join(tmpdir(), "bench-results-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return join(folder, "results.json");
}

test("each engine is taken at the parallelism that was run again, or else at its fastest", () => {
  const results = [
    workload("a", [runs("millrace", 1, [170]), runs("millrace", 3, [900, 70, 160]), runs("flink", 1, [20])]),
    workload("b", [runs("millrace", 3, [10]), runs("flink", 2, [10, 30]), runs("flink", 3, [5])]),
  ];
  const best = pairings(results);
  expect(best.map(({ millrace, flink, ratio }) => [millrace.parallelism, flink.parallelism, ratio])).toEqual([
    [3, 1, 8],
    [3, 2, 0.5],
  ]);
  expect(geometricMean(best)).toBeCloseTo(2);
  expect(pairings(results, 3).map(({ ratio }) => ratio)).toEqual([Number.NaN, 2]);
});

test("measuring Millrace alone replaces its figures, keeps Flink's, and says so", () => {
  const file = resultsFile();
  const table = (...rows) => ({ title: "Latency", columns: ["Engine", "p99"], rows });
  saveResult(file, workload("a", [runs("millrace", 1, [500]), runs("flink", 3, [10])]));
  saveResult(file, result("latency", table(["Millrace", "9"], ["Flink", "7"])));
  expect(tablesOf(loadResults(file))).not.toContain("earlier run");

  saveResult(file, workload("a", [runs("millrace", 3, [30], 2)], false));
  saveResult(file, result("latency", table(["Millrace", "5"]), false));
  const saved = loadResults(file);
  expect(pairings(saved).map(({ ratio }) => ratio)).toEqual([3]);
  expect(saved[1].figures).toEqual(table(["Millrace", "5"], ["Flink", "7"]));
  expect(tablesOf(saved)).toContain("Flink's figures are from an earlier run for: a, latency.");
});

test("two runs of one size must give one answer", () => {
  const checksums = new Checksums();
  checksums.check("one", { count: 10, records: 10, checksum: "a" });
  checksums.check("larger", { count: 20, records: 20, checksum: "b" });
  expect(() => checksums.check("other", { count: 10, records: 10, checksum: "b" })).toThrow(/one has .* other has/);
});
