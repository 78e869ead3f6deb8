import {
  type Batch,
  hashKey,
  type Key,
  KeyMap,
  MinHeap,
  type Operator,
  type OperatorContext,
  type Output,
  START_OF_TIME,
} from "#runtime";
import type { Fold } from "../aggregate/aggregate.js";
import type { WindowAssigner } from "./assigner.js";
import { checkTimed, type Intake } from "./windows.js";

/** Some records of one key and pane, already aggregated. Its event time lies within that pane. */
interface Partial {
  readonly key: Key;
  accumulator: unknown;
  count: number;
}

interface HeldPane {
  readonly byKey: KeyMap<Partial>;
  /** In the order that their keys first came. */
  readonly partials: Partial[];
}

/** Everything is emitted once this many partials are held. */
const MOST_PARTIALS = 32_768;
/** The combiner judges itself each time it has emitted partials for this many records. */
const TRIAL_RECORDS = 16_384;
/** Combining is worth its cost if it leaves at most this many partials for each record. */
const WORTHWHILE_RATIO = 0.5;
/** After a failed trial, this many records pass one by one before the next. */
const REST_RECORDS = 32 * TRIAL_RECORDS;

export function partialIntake({ merge }: Fold): Intake {
  return {
    keyOf: (partial) => (partial as Partial).key,
    first: (partial) => (partial as Partial).accumulator,
    add: (accumulator, partial) => merge!(accumulator, (partial as Partial).accumulator),
    weigh: (partial) => (partial as Partial).count,
  };
}

/**
 * Aggregates before the shuffle, so that less crosses it. It holds nothing across a barrier, and so has no state.
 *
 * It may hold a pane until its own watermark closes it, because the window waits for that watermark. Once the subtask
 * has been idle the window may not be waiting, and nothing says when it is again. From then on, what a batch brought
 * leaves with that batch.
 */
export class Combiner implements Operator {
  private readonly output: Output<Partial>;
  /** By the pane's end. */
  private readonly panes = new Map<number, HeldPane>();
  private readonly ends = new MinHeap<undefined>();
  private time = START_OF_TIME;
  private held = 0;
  private trialRecords = 0;
  private trialPartials = 0;
  private restingFor = 0;
  private awaited = true;

  constructor(
    context: OperatorContext,
    private readonly assigner: WindowAssigner,
    private readonly intake: Intake,
    private readonly latenessMs: number,
  ) {
    this.output = context.output();
  }

  records(batch: Batch): void {
    if (this.restingFor > 0) this.passOn(batch);
    else this.combine(batch);
    if (this.held >= MOST_PARTIALS || !this.awaited) this.flush();
  }

  watermark(time: number): void {
    this.time = time;
    this.emitTo(time + 1);
  }

  flush(): void {
    this.emitTo(Number.POSITIVE_INFINITY);
  }

  idle(): void {
    this.awaited = false;
    // A window that has fired must fire again for each record, which it cannot do for a partial of several.
    if (this.latenessMs > 0) this.restingFor = Number.POSITIVE_INFINITY;
  }

  private passOn({ values, times }: Batch): void {
    for (let i = 0; i < values.length; i++) values[i] = this.partialOf(values[i]);
    this.restingFor -= values.length;
    this.output.batch({ values: values as Partial[], times });
  }

  private combine({ values, times }: Batch): void {
    const { assigner } = this;
    const { keyOf, first, add } = this.intake;
    let start = 0;
    let end = 0;
    let pane: HeldPane | undefined;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      const time = times[i];
      if (!(time >= start && time < end)) {
        checkTimed(time);
        ({ start, end } = assigner.paneOf?.(time) ?? assigner.firstEndingAfter(time));
        pane = start <= time && end - 1 > this.time ? this.openPane(end) : undefined;
        if (start > time) end = start;
      }
      if (pane === undefined) {
        // Its pane has closed, or it has none. The window judges such records one by one.
        this.output.push(this.partialOf(value), time);
        continue;
      }
      const key = keyOf(value);
      const hash = hashKey(key);
      const partial = pane.byKey.get(hash, key);
      if (partial === undefined) {
        const begun = { key, accumulator: first(value), count: 1 };
        pane.byKey.set(hash, key, begun);
        pane.partials.push(begun);
        this.held++;
      } else {
        partial.accumulator = add(partial.accumulator, value);
        partial.count++;
      }
    }
  }

  private partialOf(value: unknown): Partial {
    return { key: this.intake.keyOf(value), accumulator: this.intake.first(value), count: 1 };
  }

  private openPane(end: number): HeldPane {
    let pane = this.panes.get(end);
    if (pane === undefined) {
      pane = { byKey: new KeyMap(), partials: [] };
      this.panes.set(end, pane);
      this.ends.push(end, undefined);
    }
    return pane;
  }

  /** Emits the panes that end at or before `limit`. */
  private emitTo(limit: number): void {
    while (this.ends.size > 0 && this.ends.least <= limit) {
      const end = this.ends.least;
      const { partials } = this.panes.get(end)!;
      this.ends.pop();
      this.panes.delete(end);
      this.held -= partials.length;
      this.trialPartials += partials.length;
      for (const partial of partials) {
        this.trialRecords += partial.count;
        this.output.push(partial, end - 1);
      }
    }
    if (this.trialRecords >= TRIAL_RECORDS) this.judge();
  }

  private judge(): void {
    const worthwhile = this.trialPartials <= this.trialRecords * WORTHWHILE_RATIO;
    this.trialRecords = this.trialPartials = 0;
    if (worthwhile) return;
    this.restingFor = Math.max(this.restingFor, REST_RECORDS);
    // What is still held must leave first, or later records would overtake it.
    this.flush();
  }
}
