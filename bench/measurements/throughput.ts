import { FlinkJvm, FOR_THROUGHPUT } from "../harness/flink.js";
import { MillraceJob } from "../harness/millrace.js";
import { Checksums, type Run, roundCount, Sizer } from "../harness/run.js";
import { formatRate } from "../report/format.js";
import type { Comparison, Engine } from "../report/results.js";
import { type Effort, type Measurement, say } from "./measurement.js";
import { WORKLOADS, type Workload } from "./workloads.js";

type Runner = (count: number, parallelism: number) => Promise<Run>;

/**
 * Each workload gets a new JVM, so that the JIT's profiles are of that job alone. Nexmark's queries share one, as they
 * share a cluster in Nexmark's own harness.
 */
let warm: { readonly owner: string; readonly jvm: FlinkJvm } | undefined;

async function flinkRunner({ name, groups, sql }: Workload): Promise<Runner> {
  const owner = groups.includes("nexmark") ? "nexmark" : name;
  if (warm?.owner !== owner || warm.jvm.program.ended) {
    await warm?.jvm.program.stop();
    warm = { owner, jvm: new FlinkJvm(FOR_THROUGHPUT) };
  }
  const { jvm } = warm;
  return (count, parallelism) => jvm.run({ job: name, count, parallelism, sql: sql?.(count) });
}

export function runOnMillrace(workload: Workload, count: number, parallelism: number): Promise<Run> {
  const { job, flags } = workload.millrace(count);
  return new MillraceJob(job, count, parallelism, flags).finished();
}

async function compare(workload: Workload, effort: Effort): Promise<Comparison> {
  const checksums = new Checksums();
  const checkCount = roundCount(workload.checkCount * effort.scale);
  const parallelisms = effort.parallelisms.toSorted((a, b) => b - a);

  const enter = async (engine: Engine, runner: Runner, warmUps: number) => {
    const run: Runner = async (count, parallelism) => {
      const done = await runner(count, parallelism);
      const by = `${engine} at parallelism ${parallelism}`;
      say(`${by}, --count ${count}: ${formatRate(done.recordsPerSecond)} records/s for ${done.seconds.toFixed(1)} s`);
      checksums.check(by, done);
      return done;
    };
    // The first run is the check, at the same size for both engines.
    const sizer = new Sizer(checkCount, effort.seconds * effort.scale);
    for (let runs = 0; runs <= warmUps; runs++) sizer.accepts(await run(sizer.count, parallelisms[0]));
    return { engine, measure: (parallelism: number) => sizer.measure((count) => run(count, parallelism)) };
  };

  const contenders = [await enter("millrace", (count, parallelism) => runOnMillrace(workload, count, parallelism), 0)];
  if (effort.flink) contenders.push(await enter("flink", await flinkRunner(workload), effort.rounds));

  const runs: Comparison["runs"] = [];
  for (let round = 0; round < effort.rounds; round++) {
    for (const parallelism of parallelisms) {
      for (const { engine, measure } of contenders) runs.push({ engine, parallelism, ...(await measure(parallelism)) });
    }
  }
  return { runs };
}

export const throughput: Measurement[] = WORKLOADS.map((workload) => ({
  name: workload.name,
  groups: ["throughput", ...workload.groups],
  take: (effort) => compare(workload, effort),
}));
