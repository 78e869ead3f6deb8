import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem, type } from "node:os";
import { median, type Run } from "../harness/run.js";
import type { Effort } from "../measurements/measurement.js";

export type Engine = "millrace" | "flink";

/** Every run that counts, of one workload. */
export interface Comparison {
  readonly runs: (Run & { readonly engine: Engine; readonly parallelism: number })[];
}

export interface Table {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export interface Result {
  readonly name: string;
  readonly at: string;
  readonly machine: string;
  readonly effort: Effort;
  readonly figures: Comparison | Table;
}

const FORMAT_VERSION = 1;

export function describeMachine(): string {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${availableParallelism()} cores (${cpus()[0]?.model.trim()}), ${memory}, ${type()}, Node ${process.versions.node}`;
}

export function loadResults(file: string): Result[] {
  if (!existsSync(file)) return [];
  // JSON has no NaN, and wrote null for it.
  const saved = JSON.parse(readFileSync(file, "utf8"), (_, value) => value ?? Number.NaN);
  if (saved.version !== FORMAT_VERSION) throw new Error(`${file} is not a results file of version ${FORMAT_VERSION}`);
  return saved.results;
}

/** Replaces the result of that name, and keeps the others. */
export function saveResult(file: string, result: Result): void {
  const results = [...loadResults(file).filter(({ name }) => name !== result.name), result];
  writeFileSync(`${file}.new`, JSON.stringify({ version: FORMAT_VERSION, results }, null, 1));
  renameSync(`${file}.new`, file);
}

/** The medians of one engine's runs at one parallelism. They are NaN if there were none. */
export interface Medians {
  readonly parallelism: number;
  readonly rate: number;
  readonly cores: number;
  readonly peakBytes: number;
}

export function mediansAt({ runs }: Comparison, engine: Engine, parallelism: number): Medians {
  const own = runs.filter((run) => run.engine === engine && run.parallelism === parallelism);
  const of = (field: "recordsPerSecond" | "cores" | "peakBytes"): number => median(own.map((run) => run[field]));
  return { parallelism, rate: of("recordsPerSecond"), cores: of("cores"), peakBytes: of("peakBytes") };
}

/** A workload with each engine at one parallelism. */
export interface Pairing {
  readonly name: string;
  readonly millrace: Medians;
  readonly flink: Medians;
  readonly ratio: number;
}

/** Pairs the engines at the parallelism given, or else each at its best. */
export function pairings(results: readonly Result[], parallelism?: number): Pairing[] {
  return results.flatMap(({ name, figures }) => {
    if (!("runs" in figures)) return [];
    const choices = parallelism === undefined ? figures.runs.map((run) => run.parallelism) : [parallelism];
    const [millrace, flink] = (["millrace", "flink"] as const).map((engine) =>
      choices.map((choice) => mediansAt(figures, engine, choice)).reduce((a, b) => (b.rate > a.rate ? b : a)),
    );
    return Number.isNaN(millrace.rate) ? [] : [{ name, millrace, flink, ratio: millrace.rate / flink.rate }];
  });
}

/** Of the workloads that both engines ran. */
export function geometricMean(pairs: readonly Pairing[]): number {
  const logarithms = pairs.map(({ ratio }) => Math.log(ratio)).filter(Number.isFinite);
  return Math.exp(logarithms.reduce((sum, logarithm) => sum + logarithm, 0) / logarithms.length);
}
