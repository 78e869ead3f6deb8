import type { Exchange } from "../channel/exchange.js";
import { Gate } from "../channel/gate.js";
import { Router } from "../channel/router.js";
import { KeySampler } from "../diagnosis/key-sampler.js";
import { Meter } from "../diagnosis/meter.js";
import { readingsOf } from "../diagnosis/readings.js";
import type { GraphNode, JobGraph, OperatorNode, SourceNode } from "../graph/graph.js";
import { channelNumber, type Plan, peersOf, type TaskPlan } from "../graph/plan.js";
import type { Operator, OperatorContext } from "../operator/operator.js";
import type { Clock } from "../ports/clock.js";
import type { Assignment, Directive, Reading } from "../protocol/messages.js";
import { SinkOperator } from "../sink/sink-operator.js";
import { Alignment, type Progress } from "../source/alignment.js";
import { BAD_RECORDS_OUTPUT } from "../source/source.js";
import { SourceOperator } from "../source/source-operator.js";
import { Chain, type ChainLink } from "../task/chain.js";
import type { StationSpec, Surroundings } from "../task/station.js";
import { Task, type TaskParts } from "../task/task.js";

/** Behind a pre-aggregation nearly every frame would be a lone watermark, which costs as much to send as a full one. */
const WATERMARK_LINGER_MS = 10;

/** What the subtasks of a share have in common. */
export interface ShareParts extends Pick<Surroundings, "signal" | "print" | "warn" | "requestCheckpoint"> {
  readonly assignment: Assignment;
  readonly graph: JobGraph;
  readonly plan: Plan;
  readonly clock: Clock;
  readonly exchange: Exchange;
  readonly subtasks: readonly Subtask[];
  directive(): Directive;
  announce(progress: Progress): void;
}

/** Puts one subtask together: its chain of operators, the channels in and out, and the actor that drives them. */
export class Subtask {
  readonly task: Task;
  readonly chain: Chain;
  /** Only for a subtask that begins with a source. */
  alignment: Alignment | undefined;
  private readonly routers: Router[];
  private readonly gate: Gate;
  /** Absent if metrics are off. */
  private readonly meter: Meter | undefined;

  constructor(
    private readonly share: ShareParts,
    private readonly planned: TaskPlan,
    private readonly index: number,
    /** One for each of the task's steps. */
    restores: readonly StationSpec["restore"][],
  ) {
    const { assignment, clock, signal, print, warn, requestCheckpoint } = share;
    this.meter = assignment.metrics === "off" ? undefined : new Meter(clock);
    this.task = new Task(clock, this.meter, WATERMARK_LINGER_MS);
    this.chain = new Chain(
      planned.steps.map((step, place): ChainLink => {
        const node = this.node(step.id);
        return {
          id: step.id,
          name: step.name,
          keyed: step.inputs.some((input) => input.routing === "key"),
          after: place > 0 ? step.inputs[0] : undefined,
          restore: restores[place],
          create: (context) => this.operator(node, context),
        };
      }),
      {
        job: assignment.job,
        subtask: index,
        parallelism: planned.parallelism,
        clock,
        signal,
        print,
        warn,
        requestCheckpoint,
        blocked: () => this.routers.some((router) => router.blocked),
        wake: this.task.wake,
        meter: this.meter,
      },
    );
    this.routers = this.connectOutputs();
    this.gate = this.connectInputs();
  }

  /** Call once the chain is open. */
  start(events: Pick<TaskParts, "save" | "ended" | "fail">): void {
    const { chain, routers } = this;
    const { operator } = chain.head;
    this.task.start({ chain, routers, input: operator instanceof SourceOperator ? operator : this.gate, ...events });
  }

  readings(): Reading[] {
    if (!this.meter) return [];
    const links = this.share.plan.links.filter((link) => link.from === this.planned);
    const keys = this.routers.flatMap((router, place) => router.keys?.take(links[place].to.steps[0].id) ?? []);
    return readingsOf(this.chain, this.meter, keys);
  }

  /** It waits only for its turn, or for room that a task in this thread may be about to make. */
  private get aboutToGoOn(): boolean {
    if (this.task.scheduled) return true;
    const consuming = (other: Subtask): boolean => other.alignment === undefined && other.task.scheduled;
    return this.routers.some((router) => router.blocked) && this.share.subtasks.some(consuming);
  }

  private connectOutputs(): Router[] {
    const { plan, exchange, assignment } = this.share;
    return plan.links
      .filter((link) => link.from === this.planned)
      .map((link) => {
        const target = this.node(link.to.steps[0].id) as OperatorNode;
        const edge = target.inputs[link.edge];
        const sender = this.chain.station(edge.from);
        const writers = peersOf(link, this.index, "to").map((receiver) => {
          const share = assignment.placement[link.to.index][receiver];
          return exchange.writer(channelNumber(link, this.index, receiver), share, sender.name, this.task.wake);
        });
        const router = new Router(edge.routing, writers, target.name, this.index);
        if (this.meter && writers.length > 1) router.keys = new KeySampler();
        sender.output(edge.output).receivers.push(router);
        return router;
      });
  }

  private connectInputs(): Gate {
    const { plan, exchange, assignment } = this.share;
    const links = plan.links.filter((link) => link.to === this.planned);
    return new Gate(
      links.flatMap((link) =>
        peersOf(link, this.index, "from").map((sender) => {
          const share = assignment.placement[link.from.index][sender];
          const { input } = this.planned.steps[0].inputs[link.edge];
          return exchange.reader(channelNumber(link, sender, this.index), share, input, this.task.wake);
        }),
      ),
    );
  }

  private operator(node: GraphNode, context: OperatorContext): Operator {
    const { directive, assignment, graph } = this.share;
    if (node.kind === "operator") return node.create(context);
    if (node.kind === "sink") return new SinkOperator(node.sink, context, () => directive().checkpoint);
    const alignment = this.align();
    this.alignment = alignment;
    return new SourceOperator(node, context, {
      alignment,
      givesWay: () =>
        this.share.subtasks.some(
          (other) => other.alignment && alignment.isAheadOf(other.alignment) && other.aboutToGoOn,
        ),
      onBadRecord: assignment.onBadRecord ?? node.settings.onBadRecord ?? usualOnBadRecord(node, graph),
      orders: directive,
      wake: this.task.wake,
    });
  }

  private align(): Alignment {
    const { region, index } = this.planned;
    // With no channel to another task, this subtask's records wait for no other's watermark.
    const alone = !this.share.plan.links.some((link) => link.from === this.planned);
    if (alone) return new Alignment(region, 0, 1, this.share.announce, this.task.wake);
    const sources = this.share.plan.tasks.filter((task) => task.region === region && task.steps[0].kind === "source");
    const subtasksIn = (tasks: TaskPlan[]): number => tasks.reduce((total, task) => total + task.parallelism, 0);
    const member = subtasksIn(sources.filter((task) => task.index < index)) + this.index;
    return new Alignment(region, member, subtasksIn(sources), this.share.announce, this.task.wake);
  }

  private node(id: string): GraphNode {
    return this.share.graph.nodes.find((node) => node.id === id)!;
  }
}

/** A bounded job can be run again once its input is mended; a live one must go on. */
function usualOnBadRecord(source: SourceNode, { nodes }: JobGraph): "fail" | "skip" {
  const mustGoOn = nodes.some((node) =>
    node.kind === "source"
      ? !node.source.bounded
      : node.inputs.some(({ from, output }) => from === source.id && output === BAD_RECORDS_OUTPUT),
  );
  return mustGoOn ? "skip" : "fail";
}
