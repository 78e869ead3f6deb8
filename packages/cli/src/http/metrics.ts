// A cluster in Prometheus's text format. docs/monitoring.md lists the metrics. Users' text is only ever a label's value.
import type { JobStatus, StepStatus, WorkerStatus } from "#runtime/cluster";

export interface Scraped {
  readonly leading: boolean;
  readonly jobs: readonly JobStatus[];
  readonly workers: readonly WorkerStatus[];
}

type Labels = Readonly<Record<string, string | number>>;
type Sample = readonly [labels: Labels, value: number | undefined];
type Metric<Of> = readonly [name: string, help: string, read: (of: Of) => number | undefined | Sample[]];

export const METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8";

const STATES = ["waiting", "starting", "running", "finished", "stopped", "cancelled", "failed"] as const;
const seconds = (ms: unknown): number | undefined => (typeof ms === "number" ? ms / 1000 : undefined);
const last = ({ checkpoints }: JobStatus) => checkpoints.at(-1);

const OF_CLUSTER: Metric<Scraped>[] = [
  ["manager_leading", "1 on the manager that leads. Only that one gives the other metrics.", (all) => +all.leading],
  ["workers", "Live workers.", ({ leading, workers }) => (leading ? workers.length : undefined)],
];

const OF_WORKER: Metric<WorkerStatus>[] = [
  ["worker_memory_bytes", "The worker's resident memory.", (worker) => worker.memoryBytes],
  ["worker_subtasks", "Subtasks that it runs.", ({ jobs }) => jobs.reduce((sum, job) => sum + job.subtasks, 0)],
];

const OF_JOB: Metric<JobStatus>[] = [
  [
    "job_state",
    "1 for the state that the job is in.",
    (job) => STATES.map((state) => [{ state }, +(job.state === state)]),
  ],
  ["job_parallelism", "The job's parallelism.", (job) => job.parallelism],
  ["job_attempts_total", "Starts of the job, after failures, rescales and moves too.", (job) => job.attempt],
  ["job_last_failure_timestamp_seconds", "When an attempt last failed.", (job) => seconds(job.failures.at(-1)?.at)],
  [
    "job_findings",
    "Findings of the diagnosis, by kind.",
    ({ diagnosis }) => {
      const kinds = diagnosis.map(({ kind }) => kind);
      return [...new Set(kinds)].map((kind) => [{ kind }, kinds.filter((other) => other === kind).length]);
    },
  ],
  ["checkpoints_total", "The number of the last checkpoint.", (job) => last(job)?.id ?? 0],
  ["checkpoint_timestamp_seconds", "When the last checkpoint completed.", (job) => seconds(last(job)?.completedAt)],
  ["checkpoint_duration_seconds", "How long the last checkpoint took.", (job) => seconds(last(job)?.durationMs)],
  ["checkpoint_size_bytes", "What a restore of the last checkpoint reads.", (job) => last(job)?.bytes],
  ["checkpoint_written_bytes", "What the last checkpoint wrote.", (job) => last(job)?.writtenBytes],
];

const OF_STEP: Metric<StepStatus>[] = [
  ["step_state_entries", "Keyed values, timers and window cells.", (step) => step.stateEntries],
  ["step_watermark_seconds", "The step's least watermark, as Unix time.", (step) => seconds(step.watermark)],
  ["step_busy_ratio", "The share of time that its busiest subtask works.", (step) => step.busy],
  ["step_back_pressure_ratio", "The share of time that a subtask has no room for output.", (step) => step.backPressure],
];

const COUNTED: Metric<StepStatus>[] = [
  ["step_records_in_total", "Records that the step has taken.", (step) => step.recordsIn],
  ["step_records_out_total", "Records that the step has emitted.", (step) => step.recordsOut],
  [
    "step_counter_total",
    "The job's own counters, and those named late and bad.",
    (step) => Object.entries(step.counters).map(([counter, value]) => [{ counter }, value]),
  ],
];

export function metricsText(scraped: Scraped): string {
  const { jobs, workers } = scraped;
  const stepsOf = (job: JobStatus, more?: Labels): [Labels, StepStatus][] =>
    job.steps.map((step) => [{ job_name: job.name, step: step.id, step_name: step.name, ...more }, step]);
  // Counts go back to a checkpoint's when an attempt is lost, which Prometheus would read as a reset to zero and
  // a leap. So each attempt has series of its own, and there are none between attempts.
  const counting = jobs.filter(({ state }) => state === "running" || state === "finished" || state === "stopped");
  return [
    families(OF_CLUSTER, [[{}, scraped]]),
    families(
      OF_WORKER,
      workers.map((worker) => [{ worker: worker.id, host: worker.host }, worker]),
    ),
    families(
      OF_JOB,
      jobs.map((job) => [{ job_name: job.name }, job]),
    ),
    families(
      OF_STEP,
      jobs.flatMap((job) => stepsOf(job)),
    ),
    families(
      COUNTED,
      counting.flatMap((job) => stepsOf(job, { attempt: job.attempt })),
    ),
  ].join("");
}

function families<Of>(metrics: readonly Metric<Of>[], subjects: readonly (readonly [Labels, Of])[]): string {
  let text = "";
  for (const [suffix, help, read] of metrics) {
    const name = `millrace_${suffix}`;
    let lines = "";
    for (const [labels, subject] of subjects) {
      const found = read(subject);
      for (const [more, value] of Array.isArray(found) ? found : [[{}, found] as Sample]) {
        if (value !== undefined) lines += `${name}${labelsText({ ...labels, ...more })} ${valueText(value)}\n`;
      }
    }
    const type = name.endsWith("_total") ? "counter" : "gauge";
    if (lines) text += `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n${lines}`;
  }
  return text;
}

function labelsText(labels: Labels): string {
  const escaped = (text: string): string => text.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n");
  const pairs = Object.entries(labels).map(([name, value]) => `${name}="${escaped(String(value))}"`);
  return pairs.length === 0 ? "" : `{${pairs.join(",")}}`;
}

/** A job may have put anything in a counter. */
function valueText(value: number): string {
  return String(Number(value))
    .replace(/^Infinity/, "+Inf")
    .replace("Infinity", "Inf");
}
