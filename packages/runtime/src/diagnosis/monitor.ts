import type { Plan } from "../graph/plan.js";
import type { Clock } from "../ports/clock.js";
import type { Reading } from "../protocol/messages.js";
import type { HistoryPoint } from "../protocol/status.js";
import { EXAMPLES_KEPT } from "./examples.js";
import { KeyTally } from "./key-tally.js";
import { type Usage, usageBetween } from "./usage.js";

const PERIOD_MS = 1000;
/** How many periods the rules look back over. A sign must last that long to be a finding. */
export const RECENT_PERIODS = 6;
const HISTORY_PERIODS = 300;

export interface HeardReading extends Reading {
  readonly share: number;
}

/** For each step, its subtasks' readings by their numbers. There are holes until all have reported. */
type Readings = Map<string, HeardReading[]>;

/** The end of one period, in full. */
export interface Frame {
  readonly readings: Readings;
  /** What each step was sent by key in the period. */
  readonly keys: Map<string, KeyTally>;
}

/** The end of one period, for one step. */
export interface TrendPoint {
  readonly elapsedMs: number;
  readonly recordsIn: number;
  readonly stateEntries: number;
  /** The least that is a time; Infinity if there is none. */
  readonly watermark: number;
}

/** What a manager remembers of one job's readings: the last few seconds in full, and the last few minutes in sum. */
export class Monitor {
  /** Oldest first, like all the lists here. It spans attempts, and so do the examples. */
  readonly history: HistoryPoint[] = [];
  recent: Frame[] = [];
  private readonly examples = new Map<string, string[]>();
  private trends = new Map<string, TrendPoint[]>();
  private latest: Readings = new Map();
  private keys: Frame["keys"] = new Map();
  private plan: Plan | undefined;
  private dueAt = 0;

  constructor(private readonly clock: Clock) {}

  /** A new attempt begins, whose totals do not follow on from the last one's. */
  restart(plan: Plan): void {
    this.plan = plan;
    this.recent = [];
    this.trends = new Map();
    this.latest = new Map();
    this.keys = new Map();
  }

  hear(share: number, readings: readonly Reading[]): void {
    for (const reading of readings) {
      const { step, subtask, examples, keys } = reading;
      entry(this.latest, step, () => [])[subtask] = { ...reading, share };
      if (examples)
        this.examples.set(step, [...new Set([...this.examplesOf(step), ...examples])].slice(-EXAMPLES_KEPT));
      for (const sent of keys ?? []) entry(this.keys, sent.to, () => new KeyTally()).hear(sent);
    }
  }

  /** Call it often while the job runs. It closes a period when one is due. */
  tick(): void {
    const elapsedMs = this.clock.elapsed();
    if (elapsedMs < this.dueAt || !this.plan) return;
    const steps = this.plan.tasks.flatMap(({ steps, parallelism }) => steps.map((step) => ({ ...step, parallelism })));
    if (steps.some(({ id, parallelism }) => this.readings(id).length < parallelism)) return;
    // A little early, since ticks come a little late.
    this.dueAt = elapsedMs + 0.95 * PERIOD_MS;

    const readings = new Map([...this.latest].map(([step, subtasks]) => [step, [...subtasks]]));
    keep(this.recent, { readings, keys: this.keys }, RECENT_PERIODS + 1);
    this.keys = new Map();
    for (const { id } of steps) {
      const trend = entry(this.trends, id, () => []);
      keep(trend, summed(this.readings(id), elapsedMs), HISTORY_PERIODS);
    }
    const ofKind = (kind: string): string[] => steps.filter((step) => step.kind === kind).map(({ id }) => id);
    if (this.recent.length > 1) keep(this.history, this.point(ofKind("source"), ofKind("sink")), HISTORY_PERIODS);
  }

  /** The newest, from those of the step's subtasks that have reported in this attempt. */
  readings(step: string): HeardReading[] {
    return this.latest.get(step)?.filter(Boolean) ?? [];
  }

  trend(step: string): readonly TrendPoint[] {
    return this.trends.get(step) ?? [];
  }

  examplesOf(step: string): readonly string[] {
    return this.examples.get(step) ?? [];
  }

  /** How a subtask has spent the time from a recent frame until this reading. */
  load(reading: Reading, since: Frame | undefined = this.recent.at(-4) ?? this.recent[0]): Usage {
    return usageBetween(since?.readings.get(reading.step)?.[reading.subtask] ?? reading, reading);
  }

  private point(sources: string[], sinks: string[]): HistoryPoint {
    const rateOf = (steps: string[], field: "recordsIn" | "recordsOut"): number =>
      Math.round(
        sum(
          steps.flatMap((step) => this.readings(step)),
          (reading) => this.rate(reading, field),
        ),
      );
    const ends = [...this.trends.values()].map((trend) => trend.at(-1)!);
    const watermark = Math.min(...ends.map((end) => end.watermark));
    const loads = [...this.latest.values()].flat().map((reading) => this.load(reading, this.recent.at(-2)));
    return {
      at: this.clock.now(),
      readRate: rateOf(sources, "recordsOut"),
      writtenRate: rateOf(sinks, "recordsIn"),
      watermark: Number.isFinite(watermark) ? watermark : null,
      backPressure: loads.reduce((most, load) => Math.max(most, load.backPressure), 0),
      stateEntries: sum(ends, (end) => end.stateEntries),
    };
  }

  /** By the worker's own clock, so that it does not matter when its reports arrive. */
  private rate({ step, subtask, totals, time }: Reading, field: "recordsIn" | "recordsOut"): number {
    const before = this.recent.at(-2)!.readings.get(step)![subtask];
    return ((totals[field] - before.totals[field]) * 1000) / Math.max(1, time.totalMs - before.time.totalMs);
  }
}

function summed(readings: readonly Reading[], elapsedMs: number): TrendPoint {
  return {
    elapsedMs,
    recordsIn: sum(readings, ({ totals }) => totals.recordsIn),
    stateEntries: sum(readings, ({ stateEntries }) => stateEntries),
    watermark: Math.min(...readings.map(({ watermark }) => watermark).filter(Number.isFinite)),
  };
}

function sum<T>(items: readonly T[], amount: (item: T) => number): number {
  return items.reduce((total, item) => total + amount(item), 0);
}

function keep<T>(list: T[], item: T, most: number): void {
  if (list.push(item) > most) list.shift();
}

function entry<V>(map: Map<string, V>, key: string, create: () => V): V {
  if (!map.has(key)) map.set(key, create());
  return map.get(key)!;
}
