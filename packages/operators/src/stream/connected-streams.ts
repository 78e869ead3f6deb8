import type { Plan } from "../job/plan.js";
import type { Outlet } from "../job/step.js";
import type { KeyedProcessContext, ProcessContext } from "../process/context.js";
import type { ProcessInput, SetUp } from "../process/process-operator.js";
import { addProcessStep } from "../process/process-step.js";
import type { KeyOf } from "../transform/keying.js";
import { checkFunction, ProcessedStream } from "./stream.js";

/** A stream whose every record goes to every subtask of the step it is connected to. */
export class BroadcastStream<T> {
  /** Never set; it only carries the type. */
  declare readonly records?: T;

  constructor(readonly outlets: readonly Outlet[]) {}
}

/** Names the context that a process function gets, for an output type that is not known yet. */
type ContextFor<K, Extra, Out> = ([K] extends [never] ? ProcessContext<Out> : KeyedProcessContext<K, Out>) & Extra;

/** Two streams on their way into one process function. K is their key, or never if they have none. */
export class ConnectedStreams<Handlers, K = never, Extra = unknown> {
  constructor(
    private readonly plan: Plan,
    private readonly inputs: readonly (ProcessInput & { readonly outlets: readonly Outlet[] })[],
  ) {}

  /** `setUp` runs once in each subtask. It declares state and returns a handler for each input. Either input may come first. */
  process<Out = never>(setUp: (context: ContextFor<K, Extra, Out>) => Handlers): ProcessedStream<Out> {
    const step = addProcessStep(this.plan, this.inputs, checkFunction(setUp, "process") as SetUp);
    return new ProcessedStream(this.plan, [step.outlet()]);
  }
}

export function connectBroadcast(
  plan: Plan,
  main: { readonly outlets: readonly Outlet[]; readonly keyOf?: KeyOf },
  { outlets }: BroadcastStream<unknown>,
): ConnectedStreams<unknown> {
  return new ConnectedStreams(plan, [
    { ...main, handler: "onRecord" },
    { outlets, handler: "onBroadcast" },
  ]);
}
