import { mkdirSync, mkdtempSync, readdirSync, readFileSync } from "node:fs";
import type { Profiler, Runtime } from "node:inspector";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { type Run, roundCount, Sizer } from "../harness/run.js";
import type { Effort } from "../measurements/measurement.js";
import { runOnMillrace } from "../measurements/throughput.js";
import type { Workload } from "../measurements/workloads.js";
import { formatRate } from "../report/format.js";

const PRELOAD = fileURLToPath(new URL("preload.cjs", import.meta.url));
const FUNCTIONS_SHOWN = 30;

/** Runs a workload at the highest parallelism, with each worker's job thread profiled, and says where the time went. */
export async function profile(workload: Workload, effort: Effort, parent: string): Promise<string> {
  const parallelism = Math.max(...effort.parallelisms);
  const sizer = new Sizer(roundCount(workload.checkCount * effort.scale), effort.seconds * 2);
  sizer.accepts(await runOnMillrace(workload, sizer.count, parallelism));

  mkdirSync(parent, { recursive: true });
  const folder = mkdtempSync(join(resolve(parent), `${workload.name}-`));
  const run = await runOnMillrace(workload, sizer.count, parallelism, {
    NODE_OPTIONS: `${process.env.NODE_OPTIONS ?? ""} --require ${JSON.stringify(PRELOAD)}`,
    BENCH_PROFILE_FOLDER: folder,
  });
  const profiles = readdirSync(folder).map((name) => JSON.parse(readFileSync(join(folder, name), "utf8")));
  if (profiles.length === 0) throw new Error("no worker wrote a profile");
  const rate = `${formatRate(run.recordsPerSecond)} records/s for ${run.seconds.toFixed(1)} s`;
  const heading = `${workload.name} at parallelism ${parallelism}: ${rate}. Profiles are in ${folder}`;
  return [heading, "", "  Self  Function", ...busiest(profiles.flatMap((one) => steadySamples(one, run)))].join("\n");
}

/** What was running at each sample of the run's steady span. A profile's own times are monotonic microseconds. */
function steadySamples(profile: Profiler.Profile & { endedAt: number }, run: Run): Runtime.CallFrame[] {
  const frames = new Map(profile.nodes.map(({ id, callFrame }) => [id, callFrame]));
  let at = profile.endedAt - (profile.endTime - profile.startTime) / 1000;
  return profile.samples!.flatMap((id, index) => {
    at += profile.timeDeltas![index] / 1000;
    return at >= run.endedAt - run.seconds * 1000 && at <= run.endedAt ? [frames.get(id)!] : [];
  });
}

/** The functions in whose own code most samples fell. */
function busiest(frames: readonly Runtime.CallFrame[]): string[] {
  const samples = new Map<string, number>();
  for (const { functionName, url, lineNumber } of frames) {
    // Each worker loads the job's bundle from a temporary file of its own.
    const file = url.includes("/dist/") || url.includes("/node_modules/") || url.startsWith("node:") ? url : "the job";
    const place = url === "" ? "" : `  ${file.replace(/^.*\/(dist|node_modules)\//, "$1/")}:${lineNumber + 1}`;
    const name = `${functionName || "(anonymous)"}${place}`;
    samples.set(name, (samples.get(name) ?? 0) + 1);
  }
  return [...samples]
    .sort((a, b) => b[1] - a[1])
    .slice(0, FUNCTIONS_SHOWN)
    .map(([name, count]) => `${((count * 100) / frames.length).toFixed(1).padStart(5)}%  ${name}`);
}
