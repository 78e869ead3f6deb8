import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import {
  Copier,
  type Duration,
  type JobDefinition,
  type JobGraph,
  type Key,
  NO_TIME,
  type OperatorNode,
  type SourceNode,
  toMillis,
  UsageError,
} from "#runtime";
import { ManualClock } from "#runtime/ports/memory/clock";
import type { Job } from "../job/job.js";
import type { Stream } from "../stream/stream.js";
import { HandInput } from "./hand-input.js";
import { type PendingTimer, stateIn, timersIn } from "./inspect.js";
import { Rig, type RigSetup } from "./rig.js";
import {
  type BuildSettings,
  graphOf,
  handSource,
  type Lists,
  type Outputs,
  type RecordsOf,
  type Streams,
} from "./subject.js";

export interface HarnessSettings extends BuildSettings {
  /** How many streams the function takes. Default: as many as it has parameters. */
  readonly inputs?: number;
  /** Where the wall clock starts, in epoch milliseconds. Default 0. */
  readonly now?: number;
  /** Snapshot and restore after every step. A list gives the parallelisms to restore at, in turn. */
  readonly restoreEachStep?: boolean | readonly number[];
}

/** Without a time, a record gets the one that its source's `time` function gives, if there is one. */
export interface TimedRecord<T> {
  readonly value: T;
  readonly time?: number;
}

type InputStep<T> =
  | TimedRecord<T>
  | { readonly batch: readonly TimedRecord<T>[] }
  | { readonly watermark: number }
  | { readonly idle: true }
  | { readonly end: true };

/** One thing that happens to a job. `input` counts from 0, and may be left out for the first. */
export type ScriptStep<In extends readonly unknown[] = unknown[]> =
  | (InputStep<In[0]> & { readonly input?: 0 })
  | (InputStep<In[number]> & { readonly input: number })
  | { readonly advanceClock: Duration }
  /** Snapshot, and restore at this parallelism. */
  | { readonly restore: number };

/** What left the job, and by which output. */
export type Emitted =
  | { readonly output: number; readonly value: unknown; readonly time: number }
  | { readonly output: number; readonly watermark: number };

/** Starts some steps, or a whole job, to be driven by hand. A job's sources and sinks are never opened. */
export function harness<In extends readonly unknown[], Out extends Outputs>(
  steps: (...inputs: Streams<In>) => Out,
  settings?: HarnessSettings,
): Promise<Harness<In, RecordsOf<Out>>>;
export function harness(job: JobDefinition, settings?: HarnessSettings): Promise<Harness<unknown[], unknown[]>>;
export async function harness(
  subject: JobDefinition | ((...inputs: Stream<unknown>[]) => unknown),
  settings: HarnessSettings = {},
): Promise<unknown> {
  if (typeof subject !== "function") {
    const graph = graphOf(subject, settings);
    return Harness.start(graph, { ...settings, parallelism: settings.parallelism ?? subject.parallelism });
  }
  const length = settings.inputs ?? Math.max(1, subject.length);
  const build = (job: Job): unknown => subject(...Array.from({ length }, () => job.from(handSource())));
  return Harness.start(graphOf(build, settings), settings);
}

/** A job that moves only when told to. Each method resolves when the job has done all it can, and rejects if it failed. */
export class Harness<In extends readonly unknown[], Out extends readonly unknown[]> {
  /** The records of each returned stream, or of each sink in the order the job added them. */
  readonly outputs: Lists<Out>;
  /** Every record and watermark that has left, in order. */
  readonly emitted: Emitted[] = [];
  readonly warnings: string[] = [];
  private readonly sources: readonly SourceNode[];
  private readonly setup: RigSetup;
  private readonly clock: ManualClock;
  private readonly copier = new Copier();
  private parallelism: number;
  private rig!: Rig;
  private attempts = 0;
  private taken = 0;

  static async start(graph: JobGraph, settings: HarnessSettings): Promise<Harness<unknown[], unknown[]>> {
    const started = new Harness<unknown[], unknown[]>(graph, settings);
    await started.startAttempt();
    return started;
  }

  private constructor(
    graph: JobGraph,
    private readonly settings: HarnessSettings,
  ) {
    const outputs: unknown[][] = [];
    const nodes = graph.nodes.map((node): OperatorNode => {
      if (node.kind === "operator") return node;
      const { id, name } = node;
      const end = { kind: "operator", id, name, parallelism: 1 } as const;
      if (node.kind === "sink") return { ...end, inputs: node.inputs, create: this.collector(outputs) };
      return { ...end, inputs: [], create: (context) => ({ records: (batch) => context.output().batch(batch) }) };
    });
    this.outputs = outputs as unknown as Lists<Out>;
    this.sources = graph.nodes.filter((node) => node.kind === "source");
    this.parallelism = settings.parallelism ?? 1;
    this.clock = new ManualClock(settings.now);
    this.setup = {
      nodes,
      inputs: new Map(this.sources.map(({ id }) => [id, new HandInput()])),
      clock: this.clock,
      saved: new Map(),
      warn: (message) => void this.warnings.push(message),
    };
  }

  /** The records of the first output. */
  get output(): Out[0][] {
    return this.outputs[0];
  }

  /** The records of the first output since the last call. */
  take(): Out[0][] {
    const fresh = this.output.slice(this.taken);
    this.taken = this.output.length;
    return fresh;
  }

  /** What the process functions hold under this name, by key. */
  state(name: string): Map<Key, unknown> {
    return stateIn(this.rig.stations, name);
  }

  /** The timers that process functions have set, earliest first. */
  get timers(): PendingTimer[] {
    return timersIn(this.rig.stations);
  }

  /** How many keyed state entries, window accumulators and timers the whole job holds. */
  get stateSize(): number {
    return this.rig.stations.reduce((total, { keyed }) => total + keyed.size, 0);
  }

  /** The total over all steps and subtasks. Late records count in "late". */
  counter(name: string): number {
    return this.rig.stations.reduce((total, station) => total + station.counter(name).value, 0);
  }

  send<I extends number = 0>(value: In[I], time?: number, input?: I): Promise<void> {
    return this.play([{ value, time, input: input ?? 0 }]);
  }

  /** Moves event time on one input, or by default on all that have not ended. */
  watermark(time: number, input?: number): Promise<void> {
    return this.play(input === undefined ? this.onOpenInputs({ watermark: time }) : [{ watermark: time, input }]);
  }

  advanceClock(duration: Duration): Promise<void> {
    return this.play([{ advanceClock: duration }]);
  }

  /** Takes a checkpoint, stops the job, and starts it again from that. */
  async restore(parallelism = this.parallelism): Promise<void> {
    const { rig } = this;
    rig.checkpoint();
    await this.runUntil(() => rig.waitingFor.snapshot === 0);
    await rig.stop();
    this.parallelism = parallelism;
    await this.startAttempt();
  }

  /** Ends every input, waits for the job to end, and closes it. Its output and state can still be read. */
  async end(): Promise<void> {
    for (const input of this.setup.inputs.values()) input.close();
    await this.runUntil(() => this.rig.waitingFor.end === 0);
    await this.rig.stop();
  }

  /** Does each step in turn, and lets the job finish with it before the next. */
  async play(script: Iterable<ScriptStep<In>>): Promise<void> {
    const { restoreEachStep } = this.settings;
    for (const step of script) {
      if ("restore" in step) await this.restore(step.restore);
      else if ("advanceClock" in step) await this.runFor(toMillis(step.advanceClock, "advanceClock"));
      else this.feed(step, step.input ?? 0);
      await this.runFor(0);
      if (!restoreEachStep) continue;
      await this.restore(
        restoreEachStep === true ? undefined : restoreEachStep[(this.attempts - 1) % restoreEachStep.length],
      );
    }
  }

  private onOpenInputs(step: InputStep<never>): ScriptStep<In>[] {
    return [...this.setup.inputs.values()].flatMap(({ closed }, input) => (closed ? [] : [{ ...step, input }]));
  }

  private feed(step: InputStep<unknown>, index: number): void {
    const source = this.sources[index];
    if (!source) throw new UsageError(`there is no input ${index}; the job has ${this.sources.length}, counted from 0`);
    const input = this.setup.inputs.get(source.id)!;
    if (input.closed) throw new UsageError(`input ${index} has ended; nothing more can be sent to it`);
    if ("end" in step) input.close();
    else if ("idle" in step) input.push({ kind: "idle" });
    else if ("watermark" in step) input.push({ kind: "watermark", time: step.watermark });
    else {
      const records = "batch" in step ? step.batch : [step];
      const values = records.map(({ value }) => this.copier.copy(value));
      const times = Float64Array.from(records, ({ value, time }) =>
        Number(time ?? source.settings.time?.(value) ?? NO_TIME),
      );
      if (values.length > 0) input.push({ kind: "records", batch: { values, times }, input: 0 });
    }
  }

  private collector(outputs: unknown[][]): OperatorNode["create"] {
    const output = outputs.push([]) - 1;
    let latest = Number.NEGATIVE_INFINITY;
    return () => ({
      records: ({ values, times }) =>
        values.forEach((value, i) => {
          outputs[output].push(value);
          this.emitted.push({ output, value, time: times[i] });
        }),
      watermark: (watermark) => {
        if (watermark > latest) this.emitted.push({ output, watermark });
        latest = Math.max(latest, watermark);
      },
    });
  }

  private async startAttempt(): Promise<void> {
    this.rig = new Rig(this.setup, this.parallelism, ++this.attempts);
    await this.rig.start();
    await this.runFor(0);
  }

  /** Moves the clock from one alarm to the next, letting tasks and promises do all they can at each. */
  private async runFor(durationMs: number): Promise<void> {
    const { clock, rig } = this;
    const target = clock.elapsed() + durationMs;
    for (let more = true; more; more = clock.step(target)) {
      clock.advance(0);
      await nextTurn();
      if (rig.failure) {
        await rig.stop().catch(() => {}); // The first failure is the one to report.
        throw rig.failure.error;
      }
    }
    clock.advance(target - clock.elapsed());
  }

  /** Only calls of asyncMap can keep the job waiting. Meanwhile its clock follows the real one, so that they time out. */
  private async runUntil(done: () => boolean): Promise<void> {
    for (await this.runFor(0); !done(); ) {
      const start = Date.now();
      await sleep(1);
      await this.runFor(Math.max(0, Date.now() - start));
    }
  }
}
