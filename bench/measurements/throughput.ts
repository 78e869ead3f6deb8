import { FlinkJvm, FOR_THROUGHPUT } from "../harness/flink.js";
import { MillraceJob } from "../harness/millrace.js";
import { Checksums, type Run, roundCount, Sizer } from "../harness/run.js";
import { formatRate } from "../report/format.js";
import { bestOf, type Comparison, type Engine, type EngineRun } from "../report/results.js";
import { type Effort, type Measurement, say } from "./measurement.js";
import { WORKLOADS, type Workload } from "./workloads.js";

type Runner = (count: number, parallelism: number) => Promise<Run>;

/** Flink's JIT gets this many times `--seconds` of a workload before a run counts. */
const FLINK_WARM_UP = 4;

/**
 * Each workload gets a new JVM, so that the JIT's profiles are of that job alone. Nexmark's queries share one, as they
 * share a cluster in Nexmark's own harness, and so do runs that only check answers.
 */
let warm: { readonly owner: string; readonly jvm: FlinkJvm } | undefined;

async function flinkRunner({ name, groups, sql }: Workload, { seconds }: Effort): Promise<Runner> {
  const owner = groups.includes("nexmark") || seconds === 0 ? "shared" : name;
  if (warm?.owner !== owner || warm.jvm.program.ended) {
    await warm?.jvm.program.stop();
    warm = { owner, jvm: new FlinkJvm(FOR_THROUGHPUT) };
  }
  const { jvm } = warm;
  return (count, parallelism) => jvm.run({ job: name, count, parallelism, sql: sql?.(count) });
}

export function runOnMillrace(
  workload: Workload,
  count: number,
  parallelism: number,
  environment?: NodeJS.ProcessEnv,
): Promise<Run> {
  const { job, flags } = workload.millrace(count);
  return new MillraceJob(job, count, parallelism, flags, environment).finished();
}

async function compare(workload: Workload, effort: Effort, earlier?: Comparison): Promise<Comparison> {
  const parallelisms = effort.parallelisms.toSorted((a, b) => b - a);
  const found: Comparison = { checks: [], runs: [] };
  const checksums = new Checksums();
  // Measured alone, Millrace is still held to the answer that Flink last gave.
  for (const check of effort.flink ? [] : (earlier?.checks ?? [])) {
    if (check.engine === "flink") checksums.check("flink, in the results file,", check);
  }

  /** Checks an engine's answer, warms it up, and gives the means to measure it. */
  const enter = async (engine: Engine, runner: Runner, warmUpSeconds: number) => {
    const run = async (count: number, parallelism: number): Promise<EngineRun> => {
      const done = await runner(count, parallelism);
      const by = `${engine} at parallelism ${parallelism}`;
      const rate = `${formatRate(done.recordsPerSecond)} records/s for ${done.seconds.toFixed(1)} s`;
      say(`${by}, --count ${count}: ${rate}; ${done.checksum}`);
      checksums.check(by, done);
      return { ...done, engine, parallelism, invokedAt: performance.timeOrigin };
    };
    const warmAt = Date.now() + warmUpSeconds * 1000;
    const check = await run(roundCount(workload.checkCount * effort.scale), parallelisms[0]);
    found.checks.push(check);
    const sizer = new Sizer(check.count, effort.seconds);
    sizer.accepts(check);
    const known = earlier?.runs.findLast((run) => run.engine === engine);
    if (known && effort.seconds > 0) sizer.count = roundCount((known.count * effort.seconds) / known.seconds);
    // However long the JVM took to start, it gets one run of full length.
    for (let cold = warmUpSeconds > 0; cold; ) {
      cold = !sizer.accepts(await run(sizer.count, parallelisms[0])) || Date.now() < warmAt;
    }
    const measure = async (parallelism: number): Promise<void> => {
      const isCheck = effort.seconds === 0 && parallelism === check.parallelism;
      found.runs.push(isCheck ? check : await sizer.measure((count) => run(count, parallelism)));
    };
    return { engine, measure };
  };

  const contenders = [await enter("millrace", (count, parallelism) => runOnMillrace(workload, count, parallelism), 0)];
  if (effort.flink)
    contenders.push(await enter("flink", await flinkRunner(workload, effort), effort.seconds * FLINK_WARM_UP));

  for (const parallelism of parallelisms) {
    for (const { measure } of contenders) await measure(parallelism);
  }
  for (let round = 1; round < effort.rounds; round++) {
    for (const { engine, measure } of contenders) await measure(bestOf(found, engine).parallelism);
  }
  return found;
}

export const throughput: Measurement[] = WORKLOADS.map((workload) => ({
  name: workload.name,
  groups: ["throughput", ...workload.groups],
  take: (effort, earlier) => compare(workload, effort, earlier as Comparison | undefined),
}));
