import { type Edge, type GraphNode, type Routing, UsageError } from "#runtime";
import { KEY_GROUPS } from "#runtime/key/key-group";

/** One output of a step, and how its records reach whoever reads it. */
export interface Outlet {
  readonly step: Step;
  readonly output: number;
  readonly routing: Routing;
}

/** What is known of a step once the whole job has been described. */
export interface Placement {
  readonly id: string;
  readonly name: string;
  readonly parallelism: number | undefined;
  readonly inputs: readonly Edge[];
}

export interface StepSpec {
  /** A word for what the step does. Ids derive from it, so it must never change. */
  readonly kind: string;
  /** For each input, the outlets that feed it. */
  readonly inputs: readonly (readonly Outlet[])[];
  /** True if checkpoints hold something for it: sources, sinks and operators with state. */
  readonly stateful: boolean;
  /** True if the step can run in one subtask only. */
  readonly single?: boolean;
  /** True for a source whose records have no event time. */
  readonly timeless?: boolean;
  /** True if every record that reaches the step must have an event time. */
  readonly needsTime?: boolean;
  /** Tries the step out before the job starts, and throws a UsageError if it cannot work. */
  rehearse?(step: Step): { readonly setsEventTimers: boolean };
  /** The step as the runtime takes it. The last node must have the placement's id. */
  lower(placement: Placement, step: Step): readonly GraphNode[];
}

/** The side output on which windows and joins put late records. Named side outputs come after it. */
export const LATE_OUTPUT = 1;

/** One step of a job while the job is being described. */
export class Step {
  name: string;
  uid: string | undefined;
  parallelism: number | undefined;
  /** The outputs that some other step reads. */
  readonly readOutputs = new Set<number>();
  /** The output number of each named side output that was asked for. */
  readonly sideOutputs = new Map<string, number>();

  constructor(readonly spec: StepSpec) {
    this.name = spec.kind;
    this.parallelism = spec.single ? 1 : undefined;
  }

  outlet(output = 0): Outlet {
    return { step: this, output, routing: { kind: "forward" } };
  }

  sideOutlet(name: string): Outlet {
    if (!this.sideOutputs.has(name)) this.sideOutputs.set(name, LATE_OUTPUT + 1 + this.sideOutputs.size);
    return this.outlet(this.sideOutputs.get(name));
  }
}

/** The settings that every step takes. Each changes the step just added, and returns the same object. */
export abstract class StepSettings {
  protected abstract step(method: string): Step;

  /** What the step is called in errors and in `status`. */
  name(name: string): this {
    this.step("name").name = name;
    return this;
  }

  /** Pins the id under which the step's state is saved, so that the state survives any edit around it. */
  uid(uid: string): this {
    if (typeof uid !== "string" || !/^[A-Za-z0-9][\w-]{0,63}$/.test(uid)) {
      throw new UsageError(`the uid ${JSON.stringify(uid)} cannot be used; give up to 64 letters, digits, - and _`);
    }
    this.step("uid").uid = uid;
    return this;
  }

  /** How many subtasks run the step. */
  setParallelism(parallelism: number): this {
    const step = this.step("setParallelism");
    checkParallelism(parallelism);
    if (step.spec.single && parallelism !== 1) {
      throw new UsageError(`"${step.name}" runs in one subtask only; remove setParallelism(${parallelism})`);
    }
    step.parallelism = parallelism;
    return this;
  }
}

export function checkParallelism(parallelism: number): void {
  if (Number.isInteger(parallelism) && parallelism >= 1 && parallelism <= KEY_GROUPS) return;
  throw new UsageError(`the parallelism is ${parallelism}; give a whole number from 1 to ${KEY_GROUPS}`);
}
