// Jobs and workers, as text.
import type { JobStatus, StepStatus, WorkerStatus } from "#runtime/protocol/status";
import { count, moment, size, span, table } from "./figures.js";
import { plain } from "./streams.js";

export function recordsLine({ records: { read, written, late, bad } }: JobStatus): string {
  return `${count(read, "record")} read, ${count(written)} written, ${count(late)} late, ${count(bad)} bad`;
}

export function jobsTable(jobs: readonly JobStatus[]): string {
  return table([
    ["NAME", "STATE", "PARALLELISM", "READ", "WRITTEN", "CHECKPOINT", "SUBMITTED"],
    ...jobs.map((job) => [
      job.name,
      job.state,
      String(job.parallelism),
      count(job.records.read),
      count(job.records.written),
      String(job.checkpoints.at(-1)?.id ?? "-"),
      moment(job.submittedAt),
    ]),
  ]);
}

export function workersTable(workers: readonly WorkerStatus[]): string {
  return table([
    ["ID", "HOST", "PID", "MEMORY", "RUNS"],
    ...workers.map(({ id, host, pid, memoryBytes, jobs, leaving }) => [
      id,
      host,
      String(pid),
      size(memoryBytes),
      [
        ...jobs.map(({ name, subtasks }) => `${name} (${count(subtasks, "subtask")})`),
        ...(leaving ? ["leaving"] : []),
      ].join(", "),
    ]),
  ]);
}

export function statusReport(job: JobStatus): string {
  const checkpoint = job.checkpoints.at(-1);
  const lines = [
    `${job.name} is ${job.state}, at parallelism ${job.parallelism} on ${count(job.workers.length, "worker")} (attempt ${job.attempt})`,
    recordsLine(job),
    checkpoint
      ? `Checkpoint ${checkpoint.id} at ${moment(checkpoint.completedAt)}: ${size(checkpoint.bytes)} in ${span(checkpoint.durationMs)}`
      : "No checkpoint yet",
    ...job.failures
      .slice(-3)
      .map(({ at, attempt, message }) => `Attempt ${attempt} failed at ${moment(at)}: ${message}`),
    ...(job.error ? [`Error: ${job.error}`] : []),
  ];
  const steps = table([["STEP", "PARALLELISM", "IN", "OUT", "STATE", "WATERMARK"], ...job.steps.map(stepRow)]);
  return `${plain(lines.join("\n"))}\n\n${steps}`;
}

function stepRow({ name, kind, parallelism, recordsIn, recordsOut, stateEntries, watermark }: StepStatus): string[] {
  return [
    name,
    String(parallelism),
    kind === "source" ? "-" : count(recordsIn),
    kind === "sink" ? "-" : count(recordsOut),
    count(stateEntries),
    typeof watermark === "number" ? moment(watermark) : (watermark ?? "-"),
  ];
}
