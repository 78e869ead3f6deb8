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
    const timelessSources = new Map<Step, Step | undefined>();
    for (const step of this.steps) {
      const { inputs, timeless, needsTime } = step.spec;
      const upstream = inputs.flat().map((outlet) => timelessSources.get(outlet.step));
      const source = timeless ? step : upstream.find((found) => found !== undefined);
      timelessSources.set(step, source);
      if (source === undefined || !needsTime) continue;
      throw new UsageError(
        `"${step.name}" works in event time, but the records of "${source.name}" have no time; ` +
          "say where it is, as in job.from(source, { time: (record) => record.timestamp })",
      );
    }
  }
}
