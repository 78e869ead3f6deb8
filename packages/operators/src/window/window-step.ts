import {
  type Duration,
  type GraphNode,
  type Key,
  type OperatorContext,
  type OperatorNode,
  toMillis,
  UsageError,
} from "#runtime";
import type { Fold } from "../aggregate/aggregate.js";
import { refuseUnknown } from "../job/known-names.js";
import type { Plan } from "../job/plan.js";
import { LATE_OUTPUT, type Outlet, type Placement, type Step } from "../job/step.js";
import { type KeyOf, routeByKey } from "../transform/keying.js";
import { pushResults, type Results, type StepContext, stepContext } from "../transform/step-context.js";
import { AlignedWindows, sharesPanes } from "./aligned-windows.js";
import type { TimeWindow, WindowAssigner } from "./assigner.js";
import { Combiner, partialIntake } from "./combiner.js";
import { byEventTime, byProcessingTime } from "./drivers.js";
import { type SessionAssigner, SessionWindows } from "./sessions.js";
import { type Fire, type Intake, recordIntake } from "./windows.js";

export interface WindowSettings {
  /** "processing" places each record by the wall clock as it arrives. Default: "event". */
  readonly time?: "event" | "processing";
  /** How long after firing a window still takes records. It fires again for each. */
  readonly allowedLateness?: Duration;
  /** This often by the wall clock, every open window emits what it has so far, marked `early`. */
  readonly earlyEvery?: Duration;
}

/** One key's window. */
export interface KeyedWindow<K> extends TimeWindow {
  readonly key: K;
  /** Present on what `earlyEvery` emits before the window is complete. */
  readonly early?: true;
}

export interface WindowResult<K, V> extends KeyedWindow<K> {
  readonly value: V;
}

/** Turns what a window holds into any number of results. */
export type WindowFunction<V, W, R> = (value: V, window: W, context: StepContext) => Results<R>;

/** A window step, short of what it computes. */
export interface Windowing {
  readonly kind: "window" | "window-all" | "window-join";
  readonly outlets: readonly Outlet[];
  readonly keyOf: KeyOf;
  readonly assigner: WindowAssigner | SessionAssigner<never>;
  readonly settings: WindowSettings;
}

type AnyWindowFunction = WindowFunction<unknown, KeyedWindow<Key>, unknown>;

/** Puts a window step together: an assigner, a kind of time, a fold, and what to do with each result. */
export function addWindowStep(plan: Plan, windowing: Windowing, fold: Fold, then?: AnyWindowFunction): Step {
  const { kind, outlets, keyOf, assigner } = windowing;
  const { eventTime, latenessMs, earlyEveryMs } = checkSettings(windowing, fold);
  const aligned = "firstEndingAfter" in assigner ? assigner : undefined;
  const shared = aligned !== undefined && sharesPanes(aligned, fold);
  const records = recordIntake(keyOf, fold);

  const windowNode = (placement: Placement, intake: Intake): OperatorNode => ({
    kind: "operator",
    ...placement,
    stateLayout: `${assigner.name}${eventTime ? "" : " in processing time"} ${fold.name}${shared ? " in panes" : ""}`,
    create(context) {
      const parts = { context, fold, intake, latenessMs, fire: firing(context, fold, then) };
      return (eventTime ? byEventTime : byProcessingTime)(
        context,
        (restoredTimes) =>
          aligned
            ? new AlignedWindows(aligned, { ...parts, restoredTimes })
            : new SessionWindows(assigner as SessionAssigner<unknown>, { ...parts, restoredTimes }),
        earlyEveryMs,
      );
    },
  });

  // Early results would miss what a combiner holds, and overlapping windows that keep an accumulator each need the records' order.
  const combinable = eventTime && earlyEveryMs === undefined && fold.combinable && (shared || !aligned?.paneOf);
  return plan.add({
    kind,
    inputs: [routeByKey(outlets, keyOf)],
    stateful: true,
    single: kind === "window-all",
    needsTime: eventTime,
    lower(placement, step): GraphNode[] {
      if (!aligned || !combinable || !plan.preAggregate || step.readOutputs.has(LATE_OUTPUT)) {
        return [windowNode(placement, records)];
      }
      const partials = partialIntake(fold);
      const combiners = placement.inputs.map(
        (edge, index): OperatorNode => ({
          kind: "operator",
          id: `${placement.id}_combine${index === 0 ? "" : `-${index + 1}`}`,
          name: `${placement.name} (pre-aggregate)`,
          inputs: [{ ...edge, routing: { kind: "forward" } }],
          create: (context) => new Combiner(context, aligned, records, latenessMs),
        }),
      );
      const routing = { kind: "key", keyOf: partials.keyOf } as const;
      const inputs = combiners.map(({ id }) => ({ from: id, output: 0, input: 0, routing }));
      return [...combiners, windowNode({ ...placement, inputs }, partials)];
    },
  });
}

function firing(context: OperatorContext, { result }: Fold, then: AnyWindowFunction | undefined): Fire {
  const output = context.output();
  const step = stepContext(context);
  if (then === undefined) {
    return (key, start, end, accumulator, early) => {
      const value = result(accumulator);
      output.push(early ? { key, start, end, value, early } : { key, start, end, value }, end - 1);
    };
  }
  return (key, start, end, accumulator, early) => {
    const window = early ? { key, start, end, early } : { key, start, end };
    pushResults(output, then(result(accumulator), window, step), end - 1, "a window function");
  };
}

function checkSettings(
  { assigner, settings }: Windowing,
  fold: Fold,
): { eventTime: boolean; latenessMs: number; earlyEveryMs: number | undefined } {
  refuseUnknown("a setting of a window", Object.keys(settings), ["time", "allowedLateness", "earlyEvery"]);
  const { time = "event", allowedLateness = 0, earlyEvery } = settings;
  if (typeof assigner !== "object" || assigner === null || !("firstEndingAfter" in assigner || "gapOf" in assigner)) {
    throw new UsageError('a window needs an assigner, such as tumbling("1h"), sliding("1h", "5m") or session("10m")');
  }
  if ("gapOf" in assigner && fold.merge === undefined) {
    throw new UsageError("sessions grow together, so their aggregate must be able to merge; give it a merge function");
  }
  if (time !== "event" && time !== "processing") {
    throw new UsageError(`a window's time is ${JSON.stringify(time)}; give "event" or "processing"`);
  }
  const latenessMs = toMillis(allowedLateness, "allowedLateness");
  if (time === "processing" && latenessMs > 0) {
    throw new UsageError("no record is late in processing time; remove allowedLateness");
  }
  const earlyEveryMs = earlyEvery === undefined ? undefined : toMillis(earlyEvery, "earlyEvery", "positive");
  return { eventTime: time === "event", latenessMs, earlyEveryMs };
}
