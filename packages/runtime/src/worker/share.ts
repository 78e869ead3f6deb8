import { setMaxListeners } from "node:events";
import { Exchange } from "../channel/exchange.js";
import { getManifest } from "../checkpoint/manifest.js";
import { Restorer } from "../checkpoint/restorer.js";
import { Saver } from "../checkpoint/saver.js";
import { FatalError } from "../errors.js";
import { failureOf } from "../failure.js";
import type { JobDefinition } from "../graph/definition.js";
import type { JobGraph } from "../graph/graph.js";
import { type Plan, peersOf, planOf } from "../graph/plan.js";
import { fingerprintOf, topologyOf } from "../graph/topology.js";
import { type Cancel, every } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import { type Assignment, type Directive, FIRST_DIRECTIVE } from "../protocol/messages.js";
import { attemptSubject } from "../protocol/subjects.js";
import { listen, tell } from "../protocol/wire.js";
import type { Progress } from "../source/alignment.js";
import { Printer } from "./printer.js";
import { Reporter } from "./reporter.js";
import { type ShareParts, Subtask } from "./subtask.js";

/** The subtasks that one worker runs for one attempt at a job. It follows the manager's directives, and reports back. */
export class Share {
  private readonly subtasks: Subtask[] = [];
  private readonly ending = new AbortController();
  private readonly cancels: Cancel[] = [];
  private readonly reporter: Reporter;
  private readonly printer: Printer;
  private readonly opening: Promise<void>;
  private closing: Promise<unknown> | undefined;
  private directive = FIRST_DIRECTIVE;
  private endedSubtasks = 0;

  constructor(
    private readonly ports: Ports,
    private readonly assignment: Assignment,
    definition: Promise<JobDefinition>,
  ) {
    setMaxListeners(0, this.ending.signal);
    this.reporter = new Reporter(ports, assignment, () => this.subtasks.flatMap((subtask) => subtask.readings()));
    this.printer = new Printer(ports, assignment, this.ending.signal, () => this.reportIfEnded());
    this.opening = definition.then((job) => this.open(job.build(assignment.options))).catch(this.fail);
  }

  /** Stops at once, and resolves when every operator has closed. */
  async close(): Promise<void> {
    this.reporter.stop();
    await this.stop();
  }

  private async open(graph: JobGraph): Promise<void> {
    const { ports, assignment } = this;
    const topology = topologyOf(graph);
    if (fingerprintOf(topology) !== assignment.fingerprint) {
      throw new FatalError(
        "a worker built other steps than were submitted; a job's steps must depend only on its options, and all workers need the same version of Millrace",
      );
    }
    const plan = planOf(topology, assignment.parallelism);
    const restored = await this.restore(plan);
    if (this.ending.signal.aborted) return;

    const parts = this.connect(graph, plan);
    for (const { task, index, restores } of restored) this.subtasks.push(new Subtask(parts, task, index, restores));
    await Promise.all(this.subtasks.map((subtask) => subtask.chain.open().catch(this.fail)));
    await ports.transport.flush();
    if (!this.ending.signal.aborted) this.reporter.update({ ready: true });
  }

  /** This share's subtasks, each with what its steps left in the checkpoint. */
  private async restore(plan: Plan) {
    const { store } = this.ports;
    const { restore, placement, share } = this.assignment;
    const restorer = restore && new Restorer(store, await getManifest(store, restore.manifest), restore.settled);
    const subtasks = [];
    for (const task of plan.tasks) {
      for (let index = 0; index < task.parallelism; index++) {
        if (placement[task.index][index] !== share) continue;
        const restores = await Promise.all(task.steps.map((step) => restorer?.restore(step, index, task.parallelism)));
        subtasks.push({ task, index, restores });
      }
    }
    return subtasks;
  }

  private connect(graph: JobGraph, plan: Plan): ShareParts {
    const { ports, assignment, printer } = this;
    const { transport, clock } = ports;
    const { job, share, timing } = assignment;
    const exchange = new Exchange(ports, {
      share,
      remoteInputs: remoteInputs(plan, assignment),
      probeEveryMs: timing.reportMs,
      // Longer than a stall may last, so that a share stuck in a loop is blamed for it, and not the network.
      silenceLimitMs: 1.5 * timing.stallTimeoutMs,
      subjectOf: (peer) => attemptSubject(job, peer),
      fail: this.fail,
    });
    this.cancels.push(
      () => exchange.close(),
      listen<Directive>(transport, attemptSubject(job, "directives"), (directive) => this.follow(directive)),
      listen<Progress>(transport, attemptSubject(job, "progress"), (progress) => {
        for (const { alignment } of this.subtasks) alignment?.hear(progress);
      }),
      every(clock, timing.reportMs, () => {
        for (const { alignment } of this.subtasks) alignment?.announce();
      }),
    );
    return {
      assignment,
      graph,
      plan,
      clock,
      exchange,
      subtasks: this.subtasks,
      signal: this.ending.signal,
      directive: () => this.directive,
      announce: (progress) => tell(transport, attemptSubject(job, "progress"), progress),
      print: (text) => printer.print(text),
      warn: (message) => printer.warn(message),
      requestCheckpoint: () => this.reporter.update({ wanted: this.directive.checkpoint + 1 }),
    };
  }

  private follow(directive: Directive): void {
    const before = this.directive;
    if (directive.serial <= before.serial) return;
    this.directive = directive;
    if (directive.start && !before.start) this.start();
    if (directive.durable > before.durable) this.commit(directive.durable).catch(this.fail);
    for (const { task } of this.subtasks) task.wake();
  }

  private start(): void {
    const saver = new Saver(this.ports, this.assignment, this.subtasks.length);
    for (const subtask of this.subtasks) {
      subtask.start({
        save: (checkpoint) => {
          saver
            .save(subtask.chain, checkpoint)
            .then((saved) => saved && !this.ending.signal.aborted && this.reporter.update({ saved }))
            .catch(this.fail);
        },
        ended: () => {
          this.endedSubtasks++;
          this.reportIfEnded();
        },
        fail: this.fail,
      });
    }
  }

  private async commit(checkpoint: number): Promise<void> {
    await Promise.all(this.subtasks.map(({ chain }) => chain.commit(checkpoint)));
    // A sink may give up its commit without an error when the attempt ends.
    if (!this.ending.signal.aborted) this.reporter.update({ committed: checkpoint, saved: undefined });
  }

  private reportIfEnded(): void {
    const ended = this.endedSubtasks > 0 && this.endedSubtasks === this.subtasks.length;
    if (ended && this.printer.idle) this.reporter.update({ ended });
  }

  /** Only the first error is the cause. The failure is reported until the manager takes the share away. */
  private readonly fail = (error: unknown): void => {
    if (this.ending.signal.aborted) return;
    this.reporter.update({ failure: failureOf(error), saved: undefined });
    void this.stop();
  };

  private stop(): Promise<unknown> {
    this.ending.abort();
    for (const cancel of this.cancels) cancel();
    for (const { task } of this.subtasks) task.stop();
    this.closing ??= this.opening.then(() => Promise.allSettled(this.subtasks.map(({ chain }) => chain.close())));
    return this.closing;
  }
}

/** How many channels come into a share from others. */
function remoteInputs(plan: Plan, { placement, share }: Assignment): number {
  let channels = 0;
  for (const link of plan.links) {
    placement[link.to.index].forEach((owner, receiver) => {
      if (owner !== share) return;
      channels += peersOf(link, receiver, "from").filter(
        (sender) => placement[link.from.index][sender] !== share,
      ).length;
    });
  }
  return channels;
}
