// Runs a learner's solution against one case.
import { isDeepStrictEqual } from "node:util";
import type { JobDefinition, Stream } from "millrace";
import { harness, type ScriptStep } from "millrace/testing";
import type { Arrival, Case, Exercise } from "./cases.js";

/** A function from the lab's inputs to its results, or a whole job whose sources and first sink stand for those. */
export type Solution = ((...inputs: Stream<unknown>[]) => Stream<unknown>) | JobDefinition;

/** A result that was expected, one that was given, or both. */
export interface Comparison {
  readonly expected?: unknown;
  readonly actual?: unknown;
  readonly agree: boolean;
}

export interface Verdict {
  readonly name: string;
  /** Empty if the solution passed. */
  readonly problems: readonly string[];
  readonly results: readonly Comparison[];
  /** What the solution threw, if that ended the case. */
  readonly thrown?: unknown;
}

export async function judge(solution: Solution, { inputs, jobAround }: Exercise, testCase: Case): Promise<Verdict> {
  const { name, input, expected, prompt, keepsState } = testCase;
  if (jobAround && typeof solution !== "function") {
    return { name, problems: ["this lab checks a function, and not a whole job; export one as solve"], results: [] };
  }
  try {
    const subject = jobAround ? jobAround(solution as never) : solution;
    // Several subtasks show up what is kept in a variable and belongs in state; restores do the same over time.
    const settings = { inputs: inputs.length, parallelism: 3, restoreEachStep: input.length <= 20 };
    const job = await (typeof subject === "function" ? harness(subject, settings) : harness(subject, settings));
    await job.play(input.flatMap((arrival) => stepsOf(arrival, inputs)));
    const givenInTime = job.output.length;
    await job.end();

    const results = compare(expected, job.output);
    const problems: string[] = [];
    if (!results.every(({ agree }) => agree)) problems.push("the results differ");
    else if (prompt && givenInTime < expected.length) problems.push("the results came only when the input ended");
    if (job.stateSize > 0 && !keepsState) problems.push("state is left behind when the input has ended");
    return { name, problems, results };
  } catch (thrown) {
    return { name, problems: ["the solution failed"], results: [], thrown };
  }
}

function stepsOf(arrival: Arrival, inputs: Exercise["inputs"]): ScriptStep[] {
  if ("watermark" in arrival) return inputs.map((_, input) => ({ ...arrival, input }));
  if ("events" in arrival) return [{ value: arrival.events, time: arrival.events.event_time }];
  return "rides" in arrival
    ? [{ value: arrival.rides, time: arrival.rides.eventTime, input: inputs.indexOf("rides") }]
    : [{ value: arrival.fares, time: arrival.fares.startTime, input: inputs.indexOf("fares") }];
}

/** Pairs off the results that are equal, and then sets each missing one beside the one most like it. */
function compare(expected: readonly unknown[], actual: readonly unknown[]): Comparison[] {
  const extra = [...actual];
  const missing: unknown[] = [];
  const agreed: Comparison[] = [];
  for (const result of expected) {
    const index = extra.findIndex((other) => isDeepStrictEqual(result, other));
    if (index < 0) missing.push(result);
    else agreed.push({ expected: result, actual: extra.splice(index, 1)[0], agree: true });
  }
  const unmet = missing.map((result) => ({ expected: result, actual: takeNearest(result, extra), agree: false }));
  return [...agreed, ...unmet, ...extra.map((result) => ({ expected: undefined, actual: result, agree: false }))];
}

/** Removes and returns the first of the candidates that share the most fields with `result`. */
function takeNearest(result: unknown, candidates: unknown[]): unknown {
  const fields = Object.entries(Object(result));
  const shared = candidates.map(
    (other) => fields.filter(([name, value]) => isDeepStrictEqual(value, Object(other)[name])).length,
  );
  return candidates.splice(shared.indexOf(shared.reduce((a, b) => Math.max(a, b), 0)), 1)[0];
}
