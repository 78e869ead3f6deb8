import { setTimeout as sleep } from "node:timers/promises";
import { v7 as uuid } from "uuid";
import { hasEnded, type JobOutput, type JobStatus } from "#runtime/cluster";
import { UsageError } from "#runtime/errors";
import { findNatsServer } from "#runtime/nats";
import type { RunFlags } from "../commands/job.js";
import type { Invocation } from "../job/invocation.js";
import { checkedJob } from "../job/settings.js";
import { count } from "../terminal/figures.js";
import { Progress } from "../terminal/progress.js";
import { interrupted } from "../terminal/signals.js";
import { emit, note } from "../terminal/streams.js";
import { LocalCluster } from "./local-cluster.js";

export const NO_SERVER = "no nats-server was found; put one from nats.io on PATH, or name it in NATS_SERVER_BIN";
/** After Ctrl-C, how long the job gets to stop at a checkpoint. */
const STOP_MS = 5000;

/** Starts a cluster, runs one job on it, and takes it down again. */
export async function run(invocation: Invocation<RunFlags>): Promise<void> {
  const { flags, definition, bundle } = invocation;
  const job = await checkedJob(invocation);
  const wanted = flags.workers ?? job.spec.parallelism;
  const binary = wanted > 0 || flags.stateDir !== undefined ? await findNatsServer(note) : undefined;
  if (!binary && flags.stateDir !== undefined) throw new UsageError(`--state-dir needs NATS, and ${NO_SERVER}`);
  if (!binary && wanted > 0) note(`Running in one process, since ${NO_SERVER}.`);
  const workers = binary ? wanted : 0;

  const { output, outputFailed } = terminalOutput();
  const loader = workers === 0 ? async () => definition : undefined;
  const ui = flags.ui || flags.http !== undefined;
  const cluster = new LocalCluster({ ...flags, ui, workers, binary, loader, output, holdStoredJobs: true });
  const interruption = interrupted();
  const progress = new Progress();
  try {
    await cluster.start();
    const { client, http } = cluster;
    if (http) note(`The dashboard is at ${http.url} until the job ends`);
    const result = await client.submit(job, bundle, uuid());
    if (result === "resumed") note(`${job.name} resumes from its last checkpoint in ${flags.stateDir}`);
    if (result === "finished before") {
      note(`${job.name} has finished already, says ${flags.stateDir}; to run it again, add --fresh`);
      if (flags.json) process.stderr.write(`${JSON.stringify(await client.call("status", job.name))}\n`);
      return;
    }
    const ended = client.until(job.name, (status) => {
      progress.show(status);
      return hasEnded(status);
    });
    const stopped = interruption.then(async (exitCode): Promise<JobStatus> => {
      process.exitCode = exitCode;
      await client.call("stop", job.name, false);
      await sleep(STOP_MS);
      await client.call("cancel", job.name);
      return ended;
    });
    const status = await Promise.race([ended, stopped, outputFailed, cluster.broken]);
    const where = workers === 0 ? "in this process" : `on ${count(status.workers.length, "worker")}`;
    progress.close(status, where, flags.json === true);
  } finally {
    await cluster.close();
  }
}

/** Restarts and the job's end are told by Progress, from the job's status. */
function terminalOutput(): { output: JobOutput; outputFailed: Promise<never> } {
  let fail: (error: unknown) => void;
  const outputFailed = new Promise<never>((_, reject) => {
    fail = reject;
  });
  const output: JobOutput = async (_job, { kind, text }) => {
    if (kind === "warning") note(`Warning: ${text}`);
    if (kind !== "print") return;
    await emit(text).catch((error) => {
      fail(error);
      throw error;
    });
  };
  return { output, outputFailed };
}
