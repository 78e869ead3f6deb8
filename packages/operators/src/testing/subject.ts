import { type JobDefinition, type JobGraph, type OptionValues, type Sink, type Source, UsageError } from "#runtime";
import { defineJob } from "../job/define-job.js";
import type { Job } from "../job/job.js";
import type { StepSettings } from "../job/step.js";
import { Stream } from "../stream/stream.js";

/** One stream for each type in a list. */
export type Streams<Types extends readonly unknown[]> = { readonly [I in keyof Types]: Stream<Types[I]> };

/** What a function under test returns: a stream, or several. */
export type Outputs = StepSettings | readonly [StepSettings, ...StepSettings[]];

/** The type of the records of each of them. */
export type RecordsOf<Out extends Outputs> = EachRecord<Out extends readonly unknown[] ? Out : [Out]>;
type EachRecord<List extends readonly unknown[]> = { [I in keyof List]: List[I] extends Stream<infer T> ? T : never };

/** One array for each type in a list. */
export type Lists<Types extends readonly unknown[]> = { readonly [I in keyof Types]: Types[I][] };

export interface BuildSettings {
  /** Default: the job's own, or else 1. */
  readonly parallelism?: number;
  /** The options of a job made by `defineJob`. */
  readonly options?: OptionValues;
  /** As in `defineJob`, for steps that are given as a function. */
  readonly preAggregate?: boolean;
}

/** Never opened: the test kit puts its own in their place. */
const SOURCE = { name: "input", bounded: true, timed: true, parallelism: 1, splits: () => [] } as unknown;
const SINK = { name: "output", open: () => ({ write() {} }) } satisfies Sink<unknown>;

export function handSource<T>(): Source<T> {
  return SOURCE as Source<T>;
}

/** The graph of a job; or of a function, with a sink after each stream that it returns. */
export function graphOf(subject: JobDefinition | ((job: Job) => unknown), settings: BuildSettings): JobGraph {
  if (typeof subject !== "function") {
    if (typeof subject?.build === "function") return subject.build(settings.options ?? {});
    throw new UsageError("a test needs a job made by defineJob, or a function that returns a stream");
  }
  return defineJob("test", { preAggregate: settings.preAggregate }, (job) => {
    for (const stream of [subject(job)].flat()) {
      if (!(stream instanceof Stream)) {
        throw new UsageError("the function under test must return a stream, or an array of streams");
      }
      stream.to(SINK);
    }
  }).build({});
}
