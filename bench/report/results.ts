import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem, type } from "node:os";
import { median, type Run } from "../harness/run.js";
import type { Effort } from "../measurements/measurement.js";

export type Engine = "millrace" | "flink";

export interface EngineRun extends Run {
  readonly engine: Engine;
  readonly parallelism: number;
  /** The same for all the runs of one `npm run bench`. */
  readonly invokedAt: number;
}

/** The runs of one workload. */
export interface Comparison {
  /** Each engine's first run, which is of the same size for both, and only shows that they agree. */
  readonly checks: EngineRun[];
  readonly runs: EngineRun[];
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

/** New figures replace all the earlier ones of the same engine. Those of an engine that did not run are kept. */
function merged({ figures, effort }: Result, earlier: Result["figures"] | undefined): Result["figures"] {
  if (effort.flink || !earlier) return figures;
  if ("rows" in figures) {
    const kept = (earlier as Table).rows.filter(([label]) => label.startsWith("Flink"));
    return { ...figures, rows: [...figures.rows, ...kept] };
  }
  const both = (field: keyof Comparison): EngineRun[] => [
    ...figures[field],
    ...(earlier as Comparison)[field].filter(({ engine }) => engine === "flink"),
  ];
  return { checks: both("checks"), runs: both("runs") };
}

/** Merges a result into the file, and gives what the file now holds under its name. */
export function saveResult(file: string, result: Result): Result {
  const saved = loadResults(file);
  const earlier = saved.find(({ name, machine }) => name === result.name && machine === result.machine);
  const now = { ...result, figures: merged(result, earlier?.figures) };
  const results = [...saved.filter(({ name }) => name !== result.name), now];
  writeFileSync(`${file}.new`, JSON.stringify({ version: FORMAT_VERSION, results }, null, 1));
  renameSync(`${file}.new`, file);
  return now;
}

/** The medians of one engine's runs at one parallelism. They are NaN if there were none. */
export interface Medians {
  readonly parallelism: number;
  readonly rate: number;
  readonly cores: number;
  readonly peakBytes: number;
}

function mediansAt({ runs }: Comparison, engine: Engine, parallelism: number): Medians {
  const own = runs.filter((run) => run.engine === engine && run.parallelism === parallelism);
  const of = (field: "recordsPerSecond" | "cores" | "peakBytes"): number => median(own.map((run) => run[field]));
  return { parallelism, rate: of("recordsPerSecond"), cores: of("cores"), peakBytes: of("peakBytes") };
}

/** The parallelism that won the first round, and so was run again. Choosing anew would favour one lucky run. */
export function bestOf(comparison: Comparison, engine: Engine): Medians {
  const own = comparison.runs.filter((run) => run.engine === engine);
  const runsAt = ({ parallelism }: Medians): number => own.filter((run) => run.parallelism === parallelism).length;
  const tried = own.map(({ parallelism }) => mediansAt(comparison, engine, parallelism));
  return tried.sort((a, b) => runsAt(b) - runsAt(a) || b.rate - a.rate)[0] ?? mediansAt(comparison, engine, Number.NaN);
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
    const [millrace, flink] = (["millrace", "flink"] as const).map((engine) =>
      parallelism === undefined ? bestOf(figures, engine) : mediansAt(figures, engine, parallelism),
    );
    return Number.isNaN(millrace.rate) ? [] : [{ name, millrace, flink, ratio: millrace.rate / flink.rate }];
  });
}

/** Of the workloads that both engines ran. */
export function geometricMean(pairs: readonly Pairing[]): number {
  const logarithms = pairs.map(({ ratio }) => Math.log(ratio)).filter(Number.isFinite);
  return Math.exp(logarithms.reduce((sum, logarithm) => sum + logarithm, 0) / logarithms.length);
}
