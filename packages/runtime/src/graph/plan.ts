import { UsageError } from "../errors.js";
import { KEY_GROUPS } from "../key/key-group.js";
import type { Routing } from "./graph.js";
import type { Step, Topology } from "./topology.js";

/** A job cut into tasks. The manager and every worker derive the same plan from the same topology. */
export interface Plan {
  readonly tasks: readonly TaskPlan[];
  readonly links: readonly LinkPlan[];
}

/** Steps that call one another directly. The first has the task's inputs; each other follows one before it. */
export interface TaskPlan {
  readonly index: number;
  readonly parallelism: number;
  readonly steps: readonly Step[];
  /** Equal for tasks whose streams are connected, however indirectly. */
  readonly region: number;
}

/** An edge between two tasks. It has a channel for each pair of subtasks it joins. */
export interface LinkPlan {
  readonly from: TaskPlan;
  readonly to: TaskPlan;
  /** Which of the inputs of `to`'s first step this is. */
  readonly edge: number;
  readonly routing: Routing["kind"];
  readonly firstChannel: number;
}

interface GrowingTask extends TaskPlan {
  readonly steps: Step[];
  region: number;
}

export function checkParallelism(parallelism: number, what = "the parallelism"): void {
  if (Number.isInteger(parallelism) && parallelism >= 1 && parallelism <= KEY_GROUPS) return;
  throw new UsageError(`${what} is ${parallelism}; it must be a whole number from 1 to ${KEY_GROUPS}`);
}

export function planOf(topology: Topology, jobParallelism: number): Plan {
  checkParallelism(jobParallelism);
  const tasks: GrowingTask[] = [];
  const links: LinkPlan[] = [];
  const taskOf = new Map<string, GrowingTask>();
  let channels = 0;

  for (const step of topology) {
    if (taskOf.has(step.id)) throw new UsageError(`two steps have the id "${step.id}"; give each its own uid`);
    const forward = step.inputs.length === 1 && step.inputs[0].routing === "forward";
    const before = forward ? taskOf.get(step.inputs[0].from) : undefined;
    const parallelism = step.parallelism ?? before?.parallelism ?? jobParallelism;
    checkParallelism(parallelism, `the parallelism of ${step.name}`);
    if (before?.parallelism === parallelism) {
      before.steps.push(step);
      taskOf.set(step.id, before);
      continue;
    }
    const to = { index: tasks.length, parallelism, steps: [step], region: tasks.length };
    tasks.push(to);
    taskOf.set(step.id, to);
    step.inputs.forEach((input, edge) => {
      const from = taskOf.get(input.from)!;
      const routing = input.routing === "forward" && from.parallelism !== parallelism ? "rebalance" : input.routing;
      links.push({ from, to, edge, routing, firstChannel: channels });
      channels += from.parallelism * parallelism;
      const joined = from.region;
      for (const task of tasks) if (task.region === joined) task.region = to.region;
    });
  }
  return { tasks, links };
}

/** The subtasks at the `far` end of a link that one subtask at the other end has channels with. */
export function peersOf(link: LinkPlan, subtask: number, far: "from" | "to"): number[] {
  return link.routing === "forward" ? [subtask] : Array.from({ length: link[far].parallelism }, (_, i) => i);
}

/** Unique within the job. */
export function channelNumber(link: LinkPlan, sender: number, receiver: number): number {
  return link.firstChannel + sender * link.to.parallelism + receiver;
}
