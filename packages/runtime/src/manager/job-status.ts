import { diagnose } from "../diagnosis/diagnose.js";
import { describeEventTime } from "../diagnosis/event-time.js";
import type { Evidence } from "../diagnosis/evidence.js";
import type { Monitor } from "../diagnosis/monitor.js";
import { planOf } from "../graph/plan.js";
import { END_OF_TIME, START_OF_TIME } from "../operator/batch.js";
import type { Reading } from "../protocol/messages.js";
import type { CheckpointStatus, JobStatus, StepCounts, StepStatus } from "../protocol/status.js";
import type { Attempt } from "./attempt.js";
import type { JobRecord } from "./record.js";

/** What the manager knows of a job beyond its record. */
export interface Observed {
  /** The newest attempt of this term, which may be over. */
  readonly attempt: Attempt | undefined;
  readonly live: boolean;
  readonly workers: readonly string[];
  readonly checkpoints: readonly CheckpointStatus[];
  readonly monitor: Monitor;
  /** There is a worker that could run it. */
  readonly staffed: boolean;
  readonly now: number;
}

export function statusOf(record: JobRecord, observed: Observed): JobStatus {
  const { attempt, live, workers, checkpoints, monitor, staffed, now } = observed;
  const { name, run, spec, submittedAt, endedAt, error, failures } = record;
  const saved = new Map(record.counts);
  const { tasks } = planOf(spec.topology, spec.parallelism);
  const steps = spec.topology.map(({ id, name, kind, inputs }): StepStatus => {
    const { index, parallelism } = tasks.find((task) => task.steps.some((step) => step.id === id))!;
    const own = live ? monitor.readings(id) : [];
    const subtasks = own.map((reading) => {
      const { busy, backPressure } = monitor.load(reading);
      return { subtask: reading.subtask, worker: workers[reading.share], ...countsOf([reading]), busy, backPressure };
    });
    return {
      id,
      name,
      kind,
      task: index,
      parallelism,
      inputs: inputs.map(({ from, routing }) => ({ from, routing })),
      ...(own.length === parallelism ? countsOf(own) : (saved.get(id) ?? countsOf([]))),
      busy: Math.max(0, ...subtasks.map(({ busy }) => busy)),
      backPressure: Math.max(0, ...subtasks.map(({ backPressure }) => backPressure)),
      subtasks,
    };
  });
  const total = (count: (step: StepStatus) => number | undefined): number =>
    steps.reduce((sum, step) => sum + (count(step) ?? 0), 0);
  const underWay = !live ? "waiting" : attempt?.started ? "running" : "starting";
  const job: Evidence["job"] = {
    name,
    run,
    state: record.state === "running" ? underWay : record.state,
    halting: live && attempt?.halting === true,
    parallelism: spec.parallelism,
    attempt: record.attempt,
    submittedAt,
    startedAt: attempt?.started?.at,
    startupMs: attempt?.started && Math.round(attempt.started.startupMs),
    endedAt,
    error,
    failures,
    records: {
      read: total((step) => (step.kind === "source" ? step.recordsOut : 0)),
      written: total((step) => (step.kind === "sink" ? step.recordsIn : 0)),
      late: total((step) => step.counters.late),
      bad: total((step) => step.counters.bad),
    },
    workers,
    steps,
    checkpoints,
  };
  const evidence: Evidence = { job, monitor, staffed, now, pending: attempt?.pending };
  return { ...job, diagnosis: diagnose(evidence), eventTime: describeEventTime(evidence) };
}

/** A step's subtasks taken together. */
export function countsOf(subtasks: readonly Pick<Reading, "totals" | "watermark" | "stateEntries">[]): StepCounts {
  const counters = new Map<string, number>();
  const counts = { recordsIn: 0, recordsOut: 0, stateEntries: 0 };
  for (const { totals, stateEntries } of subtasks) {
    counts.recordsIn += totals.recordsIn;
    counts.recordsOut += totals.recordsOut;
    counts.stateEntries += stateEntries;
    for (const [name, value] of totals.counters) counters.set(name, (counters.get(name) ?? 0) + value);
  }
  // A subtask with no watermark may have nothing to read, and then holds nothing back.
  const known = subtasks.map(({ watermark }) => watermark).filter((watermark) => watermark !== START_OF_TIME);
  const least = Math.min(...known);
  const ended = known.length === subtasks.length ? "end" : null;
  const watermark = least !== END_OF_TIME ? least : known.length === 0 ? null : ended;
  return { ...counts, counters: Object.fromEntries(counters), watermark };
}
