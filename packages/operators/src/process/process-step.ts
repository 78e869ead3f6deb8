import { FatalError, type OperatorContext, UsageError } from "#runtime";
import { ManualClock } from "#runtime/ports/memory/clock";
import { Station } from "#runtime/task/station";
import type { Plan } from "../job/plan.js";
import type { Outlet, Step } from "../job/step.js";
import { type ProcessInput, ProcessOperator, type SetUp } from "./process-operator.js";

/** Adds a process function over one or two inputs, whose outlets are already routed. */
export function addProcessStep(
  plan: Plan,
  inputs: readonly (ProcessInput & { readonly outlets: readonly Outlet[] })[],
  setUp: SetUp,
): Step {
  const keyed = inputs[0].keyOf !== undefined;
  const broadcast = inputs.some(({ handler }) => handler === "onBroadcast");
  const create = (context: OperatorContext, step: Step): ProcessOperator =>
    new ProcessOperator(context, inputs, step.sideOutputs, setUp);
  return plan.addOperator({
    kind: "process",
    inputs: inputs.map(({ outlets }) => outlets),
    stateLayout: keyed ? "keyed process" : broadcast ? "broadcast process" : undefined,
    create,
    rehearse(step) {
      try {
        return { setsEventTimers: create(contextOfNoJob(), step).handlesEventTimers };
      } catch (thrown) {
        if (thrown instanceof FatalError || thrown instanceof UsageError) {
          throw new UsageError(`in ${step.name}: ${thrown.message}`);
        }
        // It may need what only a worker has. If it throws there too, the job fails with the user's stack.
        return { setsEventTimers: false };
      }
    },
  });
}

/** Lets a function declare its state and return its handlers, with no effect on anything. */
function contextOfNoJob(): OperatorContext {
  const nothing = (): void => {};
  return new Station(
    { id: "", name: "", keyed: false, create: () => ({ records: nothing }) },
    {
      job: { name: "", run: "", attempt: 0, directory: "" },
      subtask: 0,
      parallelism: 1,
      clock: new ManualClock(Date.now()),
      signal: AbortSignal.abort(),
      blocked: () => false,
      wake: nothing,
      print: async () => {},
      warn: nothing,
      requestCheckpoint: nothing,
    },
  );
}
