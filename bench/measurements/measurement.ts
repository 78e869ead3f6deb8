import type { Comparison, Table } from "../report/results.js";

/** How much to measure. */
export interface Effort {
  /** How often each run is made. Figures are medians. */
  readonly rounds: number;
  /** How long the steady span of a run should be. At 0, any run is long enough. */
  readonly seconds: number;
  /** Multiplies every fixed size and duration. Below 1 it serves to try the harness out, and the figures mean nothing. */
  readonly scale: number;
  readonly parallelisms: readonly number[];
  readonly flink: boolean;
}

/** Something that `--only` can name. */
export interface Measurement {
  readonly name: string;
  readonly groups: readonly string[];
  /** True if it is taken only when `--only` gives its name. */
  readonly onRequest?: boolean;
  /** `earlier` is what the results file holds under this name. */
  take(effort: Effort, earlier?: Comparison | Table): Promise<Comparison | Table>;
}

/** Progress goes to stderr, which leaves stdout to the results. */
export function say(line: string): void {
  process.stderr.write(`  ${line}\n`);
}

/** Takes each of several things in turn, round after round, so that a change in the machine's mood hits them alike. */
export async function alternate<T>(rounds: number, takers: readonly (() => Promise<T>)[]): Promise<T[][]> {
  const taken = takers.map((): T[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [index, take] of takers.entries()) taken[index].push(await take());
  }
  return taken;
}
