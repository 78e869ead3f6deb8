import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { webFiles } from "../generators/web-files.js";
import type { Flags } from "../harness/millrace.js";
import { SCRATCH } from "../harness/scratch.js";

/** A job that both engines have. */
export interface Workload {
  readonly name: string;
  readonly groups: readonly string[];
  /** The size at which the engines' checksums are compared, before each gets a size that suits its speed. */
  readonly checkCount: number;
  millrace(count: number): { job: string; flags?: Flags };
  /** For a workload in SQL, the script that Flink gets. */
  sql?(count: number): string;
}

function stream(name: string, checkCount: number): Workload {
  return { name, groups: ["stream"], checkCount, millrace: () => ({ job: name }) };
}

function sql(name: string, groups: string[], checkCount: number, events?: (count: number) => string): Workload {
  const script = fileURLToPath(new URL(`../sql/${name}.sql`, import.meta.url));
  return {
    name,
    groups: ["sql", ...groups],
    checkCount,
    millrace: (count) => ({ job: "sql", flags: { script, ...(events && { events: events(count) }) } }),
    sql: (count) => readFileSync(script, "utf8").replace(/\$\{EVENTS\}/, () => events!(count)),
  };
}

export const WEB_TRAFFIC = sql("web-traffic", [], 300_000, (count) => webFiles(SCRATCH, count));

export const WORKLOADS: readonly Workload[] = [
  stream("shuffle", 3_000_000),
  stream("window-dense", 3_000_000),
  stream("sliding", 700_000),
  stream("sessions", 1_000_000),
  stream("hourly-tips", 1_000_000),
  stream("long-rides", 500_000),
  stream("rides-and-fares", 500_000),
  WEB_TRAFFIC,
  ...["q0", "q1", "q2", "q3"].map((query) => sql(query, ["nexmark"], 5_000_000)),
  sql("q5", ["nexmark"], 2_000_000),
  sql("q7", ["nexmark"], 400_000),
  sql("q8", ["nexmark"], 10_000_000),
  sql("q11", ["nexmark"], 1_000_000),
];
