import { type Duration, type Source, type SourceSettings, toMillis, UsageError } from "#runtime";
import { SourceStream } from "../stream/stream.js";
import { refuseUnknown } from "./known-names.js";
import type { Plan } from "./plan.js";

/** How a job reads a source. */
export interface ReadSettings<T> {
  /** A record's event time: epoch milliseconds or a Date. Anything else makes a bad record. */
  readonly time?: (value: T) => number | Date;
  /** How far a record may be behind the latest before it. Default: 0 for a live source, while a bounded one holds time back until it ends. */
  readonly outOfOrder?: Duration;
  /** How long a live split may have nothing to read before it stops holding time back. Default 5 s; Infinity for never. */
  readonly idleAfter?: Duration;
  /** While the source is idle, move its watermark on with the wall clock. */
  readonly advanceWhenIdle?: boolean;
  /** On a live source, a time further ahead of the wall clock than this makes a bad record. Default 1 day; Infinity for no limit. */
  readonly maxFuture?: Duration;
  /** At most this many records a second, over all subtasks. */
  readonly rate?: number;
  /** Default: "fail" in a bounded job that does not read its bad records, else "skip". */
  readonly onBadRecord?: "fail" | "skip";
}

/** Where a job's streams begin. */
export class Job {
  constructor(private readonly plan: Plan) {}

  from<T>(source: Source<T>, read: ReadSettings<NoInfer<T>> = {}): SourceStream<T> {
    if (typeof source?.splits !== "function") {
      throw new UsageError("job.from needs a source, such as files(…), fromArray(…) or fromIterable(…)");
    }
    const settings = toSourceSettings(read as ReadSettings<unknown>);
    const step = this.plan.add({
      kind: source.name,
      inputs: [],
      stateful: true,
      single: source.parallelism === 1,
      timeless: read.time === undefined && !source.timed,
      lower: ({ id, name, parallelism }) => [
        { kind: "source", id, name, parallelism: parallelism ?? source.parallelism, source, settings },
      ],
    });
    return new SourceStream(this.plan, [step.outlet()]);
  }
}

function toSourceSettings(read: ReadSettings<unknown>): SourceSettings {
  const known = ["time", "outOfOrder", "idleAfter", "advanceWhenIdle", "maxFuture", "rate", "onBadRecord"];
  refuseUnknown("a setting of job.from", Object.keys(read), known);
  const { time, advanceWhenIdle, rate, onBadRecord } = read;
  if (time !== undefined && typeof time !== "function") {
    throw new UsageError("time must be a function, as in { time: (record) => record.timestamp }");
  }
  if (rate !== undefined && !(rate > 0)) throw new UsageError(`rate is ${rate}; give more than 0 records a second`);
  if (onBadRecord !== undefined && onBadRecord !== "fail" && onBadRecord !== "skip") {
    throw new UsageError(`onBadRecord is ${JSON.stringify(onBadRecord)}; give "fail" or "skip"`);
  }
  const limitMs = (name: "idleAfter" | "maxFuture"): number | undefined => {
    const limit = read[name];
    return limit === undefined || limit === Number.POSITIVE_INFINITY ? limit : toMillis(limit, name);
  };
  return {
    time,
    outOfOrderMs: read.outOfOrder === undefined ? undefined : toMillis(read.outOfOrder, "outOfOrder"),
    idleAfterMs: limitMs("idleAfter"),
    advanceWhenIdle,
    maxFutureMs: limitMs("maxFuture"),
    rate,
    onBadRecord,
  };
}
