// Why event time stands where it does, which is the commonest reason for a job that runs and emits nothing.
import { count, moment, span } from "../figures.js";
import type { SplitsReading } from "../protocol/messages.js";
import type { Finding, StepStatus } from "../protocol/status.js";
import { type Evidence, least, named, upstreamOf } from "./evidence.js";
import { RECENT_PERIODS } from "./monitor.js";

/** Longer than the default of `idleAfter`, within which a quiet split stops holding time back by itself. */
const QUIET_MS = 6000;

/** A step with a window or timer that waits for the watermark. */
interface Wait {
  readonly step: StepStatus;
  readonly dueAt: number;
  /** Event time gained for each millisecond of late. Undefined until the job has run for long enough. */
  readonly pace: number | undefined;
  readonly sources: readonly StepStatus[];
  readonly holder: (NonNullable<SplitsReading["slowest"]> & { readonly source: StepStatus }) | undefined;
}

/** One sentence or two on the wait that ends first. It is no finding: every job with windows has one. */
export function describeEventTime(evidence: Evidence): string | undefined {
  const wait = evidence.job.state === "running" ? least(waitsOf(evidence), ({ dueAt }) => dueAt) : undefined;
  if (!wait) return undefined;
  const { step, holder } = wait;
  const where = typeof step.watermark === "number" ? `is at ${moment(step.watermark)}` : "has not begun";
  const behind = holder ? `, and waits for split "${holder.id}" of ${named(holder.source)}` : "";
  return `Event time ${where}${behind}. ${nextClose(wait)}`;
}

export function eventTimeFindings(evidence: Evidence): Finding[] {
  const { job, monitor } = evidence;
  const stuck = waitsOf(evidence).filter(({ pace }) => pace === 0);
  const findings = new Map<string, Finding>();
  for (const wait of stuck) {
    const { holder } = wait;
    if (!holder || holder.quietMs < QUIET_MS || findings.has(holder.source.id)) continue;
    const at = Number.isFinite(holder.watermark) ? `at ${moment(holder.watermark)}` : "from the start";
    findings.set(holder.source.id, {
      kind: "stalled-split",
      step: holder.source.id,
      message: `Split "${holder.id}" of ${named(holder.source)} has given nothing for ${span(holder.quietMs)}, and holds the watermark back ${at}. ${nextClose(wait)}`,
      advice:
        "Check what writes to that split, and that it can be reached. If it is often empty, give the source a shorter idleAfter.",
    });
  }

  for (const source of job.steps.filter(({ id, kind }) => kind === "source" && !findings.has(id))) {
    const reading = monitor.readings(source.id).flatMap(({ splits }) => splits ?? []);
    const quietMs = Math.min(...reading.map((splits) => splits.quietMs));
    if (reading.length === 0 || quietMs < QUIET_MS || monitor.recent.length <= RECENT_PERIODS) continue;
    // A pause in a stream is no fault, unless results wait for it to end.
    const wait = stuck.find(({ sources, holder }) => !holder && sources.includes(source));
    if (!wait && job.records.read > 0) continue;
    const silence = Number.isFinite(quietMs) ? `has had nothing to read for ${span(quietMs)}` : "has no split to read";
    findings.set(source.id, {
      kind: "no-input",
      step: source.id,
      message: `The ${named(source)} ${silence}${wait ? `, so event time stands still. ${nextClose(wait)}` : "."}`,
      advice: wait
        ? "Only newer records move event time. To let it follow the wall clock meanwhile, set advanceWhenIdle on the source."
        : `It has read ${count(source.recordsOut, "record")}. Check its topic, stream or path, and where it is set to start.`,
    });
  }
  return [...findings.values()];
}

function waitsOf({ job, monitor }: Evidence): Wait[] {
  return job.steps.flatMap((step): Wait[] => {
    const dueAt = Math.min(...monitor.readings(step.id).flatMap(({ nextDue }) => nextDue ?? []));
    if (!Number.isFinite(dueAt)) return [];
    const sources = upstreamOf(step, job.steps).filter(({ kind }) => kind === "source");
    const splits = sources.flatMap((source) =>
      monitor.readings(source.id).flatMap(({ splits }) => (splits?.slowest ? { ...splits.slowest, source } : [])),
    );
    const trend = monitor.trend(step.id);
    const [then, now] = [trend.at(-1 - RECENT_PERIODS), trend.at(-1)!];
    const pace =
      then &&
      (then.watermark === now.watermark ? 0 : (now.watermark - then.watermark) / (now.elapsedMs - then.elapsedMs));
    return [{ step, dueAt, pace, sources, holder: least(splits, ({ watermark }) => watermark) }];
  });
}

function nextClose({ step, dueAt, pace }: Wait): string {
  const sentence = `The next window or timer of ${named(step)} fires when the watermark reaches ${moment(dueAt)}`;
  if (typeof step.watermark !== "number" || dueAt <= step.watermark) return `${sentence}.`;
  const aheadMs = dueAt - step.watermark;
  const soon = pace !== undefined && pace > 0 ? `, or about ${span(aheadMs / pace)} at the present pace` : "";
  return `${sentence}: ${span(aheadMs)} more of event time${soon}.`;
}
