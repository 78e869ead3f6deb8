import { type JobGraph, type Operator, type OperatorContext, UsageError } from "#runtime";
import { Step, type StepSpec } from "./step.js";
import { assignIds } from "./step-ids.js";

export interface OperatorSpec extends Omit<StepSpec, "stateful" | "lower"> {
  /** What the operator stores; absent if it is stateless. */
  readonly stateLayout?: string;
  create(context: OperatorContext, step: Step): Operator;
}

/** A job's steps, in the order they were described. It becomes a graph only at the end, when it is known which outputs are read. */
export class Plan {
  private readonly steps: Step[] = [];

  constructor(readonly preAggregate: boolean) {}

  add(spec: StepSpec): Step {
    for (const { step, output } of spec.inputs.flat()) {
      if (!this.steps.includes(step)) {
        throw new UsageError(`"${step.name}" belongs to another job; make every stream inside its own job's function`);
      }
      step.readOutputs.add(output);
    }
    const step = new Step(spec);
    this.steps.push(step);
    return step;
  }

  /** Adds a step that is one operator. */
  addOperator({ stateLayout, create, ...spec }: OperatorSpec): Step {
    return this.add({
      ...spec,
      stateful: stateLayout !== undefined,
      lower: (placement, step) => [
        { kind: "operator", ...placement, stateLayout, create: (context) => create(context, step) },
      ],
    });
  }

  toGraph(): JobGraph {
    this.checkEventTime();
    const ids = assignIds(this.steps);
    const nodes = this.steps.flatMap((step) => {
      const inputs = step.spec.inputs.flatMap((outlets, input) =>
        outlets.map(({ step: from, output, routing }) => ({ from: ids.get(from)!, output, input, routing })),
      );
      return step.spec.lower({ id: ids.get(step)!, name: step.name, parallelism: step.parallelism, inputs }, step);
    });
    if (!nodes.some((node) => node.kind === "sink")) {
      throw new UsageError("the job sends its results nowhere; end a stream with .to(sink), such as .to(print())");
    }
    return { nodes };
  }

  private checkEventTime(): void {
    const sourcesOf = new Map<Step, readonly Step[]>();
    for (const step of this.steps) {
      const { inputs, needsTime, rehearse } = step.spec;
      const upstream = new Set(inputs.flat().flatMap((outlet) => sourcesOf.get(outlet.step)!));
      const sources = inputs.length === 0 ? [step] : [...upstream];
      sourcesOf.set(step, sources);
      const timeless = sources.filter((source) => source.spec.timeless);
      // Timers need only one input with a time: the other may be a stream of rules.
      const timersNeverFire = rehearse?.(step).setsEventTimers && timeless.length === sources.length;
      if (timeless.length === 0 || !(needsTime || timersNeverFire)) continue;
      throw new UsageError(
        `"${step.name}" works in event time, but the records of "${timeless[0].name}" have no time; ` +
          "say where it is, as in job.from(source, { time: (record) => record.timestamp })",
      );
    }
  }
}
