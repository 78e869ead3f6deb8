// The `millrace` entry: everything a job is written with. docs/api.md describes it.
export {
  type BadRecord,
  type Chunk,
  type CommitId,
  type Duration,
  FatalError,
  type JobDefinition,
  type Key,
  type OptionSpec,
  registerClass,
  type Sink,
  type SinkContext,
  type SinkWriter,
  type Source,
  type Split,
  type SplitReader,
  type SubtaskContext,
  UsageError,
} from "#runtime";
export type { Aggregate } from "./aggregate/aggregate.js";
export { maxBy, minBy, type Rank } from "./aggregate/best.js";
export { avg, count, max, min, sum } from "./aggregate/numeric.js";
export { defineJob, type JobSettings } from "./job/define-job.js";
export type { Job, ReadSettings } from "./job/job.js";
export type { OptionsOf } from "./job/options.js";
export type { EitherSide, Joined, JoinType } from "./join/pairs.js";
export { type KeyedProcessContext, type ProcessContext, type SideOutput, sideOutput } from "./process/context.js";
export type { StateSettings } from "./process/expiry.js";
export type { AggregatingState, ListState, MapState, ValueState } from "./process/state.js";
export { fromArray } from "./source/from-array.js";
export { fromIterable } from "./source/from-iterable.js";
export type { BroadcastStream, ConnectedStreams } from "./stream/connected-streams.js";
export type { KeyedStream } from "./stream/keyed-stream.js";
export type { ProcessedStream, SinkStep, SourceStream, Stream, TimedStream } from "./stream/stream.js";
export type { WindowedStream } from "./stream/windowed-stream.js";
export type { AsyncContext, AsyncSettings } from "./transform/async-map.js";
export type { StepContext } from "./transform/step-context.js";
export { cumulating, sliding, type TimeWindow, tumbling, type WindowAssigner } from "./window/assigner.js";
export { calendarDays } from "./window/calendar.js";
export { type SessionAssigner, session } from "./window/sessions.js";
export type { KeyedWindow, WindowResult, WindowSettings } from "./window/window-step.js";
