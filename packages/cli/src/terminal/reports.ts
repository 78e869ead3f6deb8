// Jobs and workers, as text.
import type { Finding, JobStatus, StepStatus, WorkerStatus } from "#runtime/protocol/status";
import { count, moment, percent, size, span, table } from "./figures.js";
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
    ...(job.eventTime ? [job.eventTime] : []),
    ...job.diagnosis.map((finding) => `\n${findingText(finding)}`),
  ];
  const steps = table([
    ["STEP", "PARALLELISM", "IN", "OUT", "STATE", "BUSY", "BLOCKED", "WATERMARK"],
    ...job.steps.map(stepRow),
  ]);
  return `${plain(lines.join("\n"))}\n\n${steps}`;
}

export function findingText({ message, examples = [], advice }: Finding): string {
  const lines = [message, ...examples.map((example) => `- ${example}`), advice];
  return `! ${lines.join("\n").replaceAll("\n", "\n  ")}`;
}

function stepRow(step: StepStatus): string[] {
  const { name, kind, parallelism, recordsIn, recordsOut, stateEntries, busy, backPressure, watermark } = step;
  return [
    name,
    String(parallelism),
    kind === "source" ? "-" : count(recordsIn),
    kind === "sink" ? "-" : count(recordsOut),
    count(stateEntries),
    percent(busy),
    percent(backPressure),
    typeof watermark === "number" ? moment(watermark) : (watermark ?? "-"),
  ];
}
