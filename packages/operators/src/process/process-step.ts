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
  return plan.addOperator({
    kind: "process",
    inputs: inputs.map(({ outlets }) => outlets),
    stateLayout: keyed ? "keyed process" : broadcast ? "broadcast process" : undefined,
    create: (context, step) => new ProcessOperator(context, inputs, step.sideOutputs, setUp),
  });
}
