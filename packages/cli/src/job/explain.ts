import type { OptionValues } from "#runtime";
import { prepareJob } from "#runtime/cluster";
import { planOf } from "#runtime/graph/plan";
import { emit, emitJson, plain } from "../terminal/streams.js";
import type { Invocation } from "./invocation.js";

/** Shows how a job would be cut into tasks, and for SQL the plan that led there. Nothing is read or started. */
export async function explain(invocation: Invocation<{ parallelism?: number; json?: boolean }>): Promise<void> {
  const { definition, flags, options } = invocation;
  const { name, spec } = prepareJob(definition, { options, parallelism: flags.parallelism });
  const plan = planOf(spec.topology, spec.parallelism);
  const query = (definition as { explain?(options: OptionValues): string }).explain?.(options);
  const tasks = plan.tasks.map((task) => ({
    task: task.index,
    parallelism: task.parallelism,
    inputs: plan.links.filter(({ to }) => to === task).map(({ from, routing }) => ({ task: from.index, routing })),
    steps: task.steps.map(({ id, name, kind, layout }) => ({ id, name, kind, state: layout })),
  }));
  if (flags.json) return emitJson({ name, query, tasks });

  const lines = tasks.flatMap(({ task, parallelism, inputs, steps }) => [
    `Task ${task}, parallelism ${parallelism}${inputs.map((input) => `, from task ${input.task} by ${input.routing}`).join("")}`,
    ...steps.map((step) => `  ${step.name}${step.state ? `  [state: ${step.state}; id: ${step.id}]` : ""}`),
  ]);
  await emit(`${plain([...(query ? [query.trimEnd(), ""] : []), ...lines].join("\n"))}\n`);
}
