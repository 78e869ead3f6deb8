import { type Clock, type OperatorNode, ownerOf } from "#runtime";
import { CreditMeter, MAX_WINDOW_BYTES } from "#runtime/channel/credit";
import { remotePacker } from "#runtime/channel/frame";
import { Gate } from "#runtime/channel/gate";
import { ChannelReader } from "#runtime/channel/reader";
import { Router } from "#runtime/channel/router";
import { ChannelWriter } from "#runtime/channel/writer";
import { type LinkPlan, peersOf, planOf, type TaskPlan } from "#runtime/graph/plan";
import { topologyOf } from "#runtime/graph/topology";
import type { Section } from "#runtime/state/keyed-state";
import { Chain, type ChainLink } from "#runtime/task/chain";
import type { Station, StationSnapshot } from "#runtime/task/station";
import { Task } from "#runtime/task/task";
import type { HandInput } from "./hand-input.js";

/** A checkpoint, by step id. Like a real one, it is updated with only the key groups that changed. */
export type Saved = Map<string, { subtasks: StationSnapshot[]; readonly sections: Map<number, Section> }>;

export interface RigSetup {
  /** Sources and sinks have been replaced by operators. */
  readonly nodes: readonly OperatorNode[];
  /** By the id of the node that they feed. */
  readonly inputs: ReadonlyMap<string, HandInput>;
  readonly clock: Clock;
  readonly saved: Saved;
  warn(message: string): void;
}

interface Subtask {
  readonly task: Task;
  readonly chain: Chain;
  readonly readers: ChannelReader[];
  readonly routers: Router[];
}

/** One attempt at a job: the runtime's own tasks and channels, wired straight to one another on a test's clock. */
export class Rig {
  /** How many subtasks have yet to end, and to take the snapshot last asked for. */
  readonly waitingFor = { end: 0, snapshot: 0 };
  failure: { readonly error: unknown } | undefined;
  private readonly subtasks: Subtask[][];
  private readonly nodes: ReadonlyMap<string, OperatorNode>;
  private readonly stopping = new AbortController();

  constructor(
    private readonly setup: RigSetup,
    parallelism: number,
    private readonly attempt: number,
  ) {
    const { tasks, links } = planOf(topologyOf(setup), parallelism);
    this.nodes = new Map(setup.nodes.map((node) => [node.id, node]));
    this.subtasks = tasks.map((plan) => Array.from({ length: plan.parallelism }, (_, i) => this.subtask(plan, i)));
    for (const link of links) this.connect(link);
  }

  get stations(): Station[] {
    return this.subtasks.flat().flatMap(({ chain }) => chain.stations);
  }

  async start(): Promise<void> {
    for (const { chain } of this.subtasks.flat()) await chain.open();
    for (const { task, chain, readers, routers } of this.subtasks.flat()) {
      const hand = this.setup.inputs.get(chain.head.id);
      hand?.attach(task.wake);
      this.waitingFor.end++;
      task.start({
        chain,
        routers,
        input: hand ?? new Gate(readers),
        save: (checkpoint) => {
          this.save(chain, checkpoint).catch(this.fail);
          // Whatever it did after the barrier would be done again after the restore.
          for (const router of routers) router.flush();
          task.stop();
        },
        ended: () => this.waitingFor.end--,
        fail: this.fail,
      });
    }
  }

  /** Sends a barrier through the job. Each subtask halts once it has taken its snapshot. */
  checkpoint(): void {
    this.waitingFor.snapshot = this.subtasks.flat().length;
    for (const step of this.setup.saved.values()) step.subtasks = [];
    for (const input of this.setup.inputs.values()) input.checkpoint(this.attempt);
  }

  async stop(): Promise<void> {
    if (this.stopping.signal.aborted) return;
    this.stopping.abort(STOPPED);
    for (const { task } of this.subtasks.flat()) task.stop();
    await Promise.all(this.subtasks.flat().map(({ chain }) => chain.close()));
  }

  private subtask({ steps, parallelism }: TaskPlan, subtask: number): Subtask {
    const { clock, saved, warn } = this.setup;
    const links = steps.map(({ id, name, inputs }, index): ChainLink => {
      const held = saved.get(id);
      const sections = [...(held?.sections.values() ?? [])];
      return {
        id,
        name,
        keyed: inputs.some(({ routing }) => routing === "key"),
        create: (context) => this.nodes.get(id)!.create(context),
        after: index === 0 ? undefined : inputs[0],
        restore: held && {
          subtasks: held.subtasks,
          sections: sections.filter(({ group }) => ownerOf(group, parallelism) === subtask),
        },
      };
    });
    const task = new Task(clock);
    const routers: Router[] = [];
    const chain = new Chain(links, {
      job: { name: "test", run: "test", attempt: this.attempt, directory: process.cwd() },
      subtask,
      parallelism,
      clock,
      signal: this.stopping.signal,
      blocked: () => routers.some((router) => router.blocked),
      wake: task.wake,
      print: async () => {},
      warn,
      requestCheckpoint() {},
    });
    return { task, chain, readers: [], routers };
  }

  /** Every record is encoded on its way, as between two workers. */
  private connect(link: LinkPlan): void {
    const target = this.nodes.get(link.to.steps[0].id)!;
    const { from, output, input, routing } = target.inputs[link.edge];
    this.subtasks[link.from.index].forEach((sender, subtask) => {
      const station = sender.chain.station(from);
      const writers = peersOf(link, subtask, "to").map((peer) => {
        const { task, readers } = this.subtasks[link.to.index][peer];
        const credit = new CreditMeter(this.setup.clock, MAX_WINDOW_BYTES);
        const reader: ChannelReader = new ChannelReader(input, credit, (grant) => writer.allow(grant), task.wake);
        const writer = new ChannelWriter(station.name, remotePacker(), reader.deliver.bind(reader), sender.task.wake);
        readers.push(reader);
        return writer;
      });
      const router = new Router(routing, writers, target.name, subtask);
      sender.routers.push(router);
      station.output(output).receivers.push(router);
    });
  }

  private async save(chain: Chain, checkpoint: number): Promise<void> {
    const { saved } = this.setup;
    const snapshots = Promise.all(chain.snapshot(checkpoint));
    snapshots.catch(this.fail);
    for (const station of chain.stations) {
      if (!saved.has(station.id)) saved.set(station.id, { subtasks: [], sections: new Map() });
      const { sections } = saved.get(station.id)!;
      if (station.keyed.size === 0 && sections.size === 0) continue;
      for (const section of station.guarded(() => station.keyed.save("changed"))) sections.set(section.group, section);
    }
    for (const [index, snapshot] of (await snapshots).entries()) {
      const { id, subtask } = chain.stations[index];
      saved.get(id)!.subtasks[subtask] = snapshot;
    }
    this.waitingFor.snapshot--;
  }

  private readonly fail = (error: unknown): void => {
    this.failure ??= { error };
  };
}

const STOPPED = new Error("the job has stopped");
