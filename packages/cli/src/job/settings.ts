import { resolve } from "node:path";
import { type PreparedJob, prepareJob } from "#runtime/cluster";
import type { JobFlags } from "../commands/flags.js";
import type { Invocation } from "./invocation.js";

/** Builds the job as the command line asks, and lets its sources and sinks check what they will need. */
export async function checkedJob({ definition, flags, options }: Invocation<JobFlags>): Promise<PreparedJob> {
  const { name, parallelism, checkpointInterval, onBadRecord, metrics, fresh, dropState, from } = flags;
  const savepoint = from === undefined ? undefined : resolve(from);
  const settings = { name, options, parallelism, onBadRecord, metrics, fresh, dropState, savepoint };
  const job = prepareJob(definition, { ...settings, checkpointIntervalMs: checkpointInterval });
  await job.check();
  return job;
}
