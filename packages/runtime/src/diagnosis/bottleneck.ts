import { percent } from "../figures.js";
import type { Finding, StepStatus } from "../protocol/status.js";
import { type Evidence, least, named, recentSpan, upstreamOf } from "./evidence.js";
import { type Usage, usageBetween } from "./usage.js";

/** A task that is occupied for this share of its time has no room to spare. */
const SATURATED = 0.8;
/** A step before it must feel that for this share of the time, unless the two are one task. */
const FELT = 0.25;
/** A source that reads this share of the rate it is limited to is not held up, however busy the steps after it look. */
const KEEPING_UP = 0.7;
/**
 * Some step is always the slowest when a job catches up at full speed. One that computes is a finding only if
 * a record costs it many times what it costs the engine.
 */
const SLOW_MS_PER_RECORD = 0.02;

/** The step that sets the job's pace, if the job would go faster without it. */
export function bottleneckFindings({ job, monitor }: Evidence): Finding[] {
  const frames = recentSpan(monitor);
  if (!frames) return [];
  const usage = (step: StepStatus, subtask: number, from: number, to: number): Usage =>
    usageBetween(frames[from].readings.get(step.id)![subtask], frames[to].readings.get(step.id)![subtask]);
  /** In both halves of the span, so that one long pause of the machine is not taken for the step's doing. */
  const lasting = (step: StepStatus, subtask: number, test: (usage: Usage) => boolean): boolean =>
    test(usage(step, subtask, 0, 1)) && test(usage(step, subtask, 1, 2));
  const isHindered = (step: StepStatus): boolean =>
    step.subtasks.some(({ subtask }) => lasting(step, subtask, ({ backPressure }) => backPressure >= FELT));
  const fallsShort = ({ id, kind }: StepStatus): boolean =>
    kind === "source" &&
    frames[2].readings.get(id)!.some(({ splits, subtask, totals, time }) => {
      // A subtask that has ended, or has no split, is held up by nothing.
      if (!splits || !Number.isFinite(splits.quietMs)) return false;
      const before = frames[0].readings.get(id)![subtask];
      const allowed = splits.recordsPerMs * (time.totalMs - before.time.totalMs);
      return totals.recordsOut - before.totals.recordsOut < KEEPING_UP * allowed;
    });

  const suspects = job.steps.flatMap((step) => {
    if (!upstreamOf(step, job.steps).some(fallsShort)) return [];
    const chain = job.steps.filter(({ task }) => task === step.task);
    const slow = step.subtasks
      .filter(({ subtask }) => lasting(step, subtask, isSlow))
      .map(({ subtask }) => ({ step, subtask, ...usage(step, subtask, 0, 2) }))
      .filter(({ subtask, busy }) => chain.every((other) => usage(other, subtask, 0, 2).busy <= busy));
    const felt = slow.length > 0 && (chain[0].kind === "source" || upstreamOf(chain[0], job.steps).some(isHindered));
    return felt ? slow : [];
  });
  const worst = least(suspects, ({ busy }) => -busy);
  if (!worst) return [];

  const { step, subtask, busy, waiting } = worst;
  const waits = waiting > busy / 2;
  const doing = !waits ? "in its own code" : `waiting for its ${step.kind === "sink" ? "writes" : "calls"} to finish`;
  const who = step.parallelism > 1 ? `subtask ${subtask}` : "it";
  return [
    {
      kind: "bottleneck",
      step: step.id,
      message: `The ${named(step)} is the bottleneck: ${who} spends ${percent(busy)} of its time ${doing}, and the steps before it wait.`,
      advice: waits
        ? "Look at the system that it waits for. If that has room, raise the parallelism."
        : "Make its code faster, or raise the parallelism and add workers.",
    },
  ];
}

function isSlow({ occupied, busy, waiting, busyMsPerRecord }: Usage): boolean {
  return occupied >= SATURATED && (waiting > busy / 2 || busyMsPerRecord >= SLOW_MS_PER_RECORD);
}
