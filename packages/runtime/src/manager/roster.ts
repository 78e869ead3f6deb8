import type { Failure } from "../failure.js";
import { type Cancel, every } from "../ports/clock.js";
import { NoAnswerError } from "../ports/transport.js";
import type { Assignment, Probe, WorkerState } from "../protocol/messages.js";
import type { WorkerStatus } from "../protocol/status.js";
import { HELLOS, ROLL_CALL, workerSubject } from "../protocol/subjects.js";
import { ask, listen, tell } from "../protocol/wire.js";
import type { Term } from "./term.js";

/** A worker is given up after this many probes in a row have timed out. */
const MISSES = 5;

interface Member {
  state: WorkerState;
  /** It has answered a probe, and not only said hello. */
  confirmed: boolean;
  probing: number;
  misses: number;
  readonly shares: Set<Engagement>;
}

interface Engagement {
  readonly assignment: Assignment;
  fail(failure: Failure): void;
}

/** The live workers and what each should be running. Every probe tells a worker the latter, and tests the former. */
export class Roster {
  private readonly members = new Map<string, Member>();
  private readonly cancels: Cancel[];
  private serial = 0;
  /** When a worker last came or went, in elapsed time. */
  changedAt: number;

  constructor(
    private readonly term: Term,
    private readonly changed: () => void,
  ) {
    this.changedAt = term.clock.elapsed();
    this.cancels = [
      listen<WorkerState>(term.transport, HELLOS, (state) => {
        if (this.members.has(state.id) || !/^[\w-]+$/.test(state.id ?? "")) return;
        const member = { state, confirmed: false, probing: 0, misses: 0, shares: new Set<Engagement>() };
        this.members.set(state.id, member);
        void this.probe(member);
      }),
      every(term.clock, term.timing.probeMs, () => {
        for (const member of this.members.values()) if (member.probing === 0) void this.probe(member);
      }),
    ];
    tell(term.transport, ROLL_CALL, {});
  }

  /** The workers that can take work, each with the number of shares it has of runs other than `run`. */
  loads(run: string): Map<string, number> {
    const willing = [...this.members].filter(([, member]) => member.confirmed && !member.state.leaving);
    return new Map(
      willing.map(([id, { shares }]) => [
        id,
        [...shares].filter(({ assignment }) => assignment.job.run !== run).length,
      ]),
    );
  }

  /** Has a worker run a share until cancelled. `fail` is called if the worker is lost, or the share crashes. */
  engage(worker: string, assignment: Assignment, fail: Engagement["fail"]): Cancel {
    const member = this.members.get(worker)!;
    const engagement = { assignment, fail };
    member.shares.add(engagement);
    void this.probe(member);
    return () => void (member.shares.delete(engagement) && this.probe(member));
  }

  status(): WorkerStatus[] {
    return [...this.members.values()]
      .filter((member) => member.confirmed)
      .map(({ state: { id, host, pid, memoryBytes, leaving }, shares }) => {
        const jobs = [...shares].map(({ assignment: { job, placement, share } }) => ({
          name: job.name,
          subtasks: placement.flat().filter((owner) => owner === share).length,
        }));
        return { id, host, pid, memoryBytes, leaving, jobs };
      });
  }

  close(): void {
    for (const cancel of this.cancels) cancel();
    this.members.clear();
  }

  private async probe(member: Member): Promise<void> {
    const { transport, epoch, timing } = this.term;
    const { id, leaving } = member.state;
    if (this.members.get(id) !== member) return;
    const assignments = [...member.shares].map(({ assignment }) => assignment);
    const probe: Probe = { epoch, serial: ++this.serial, assignments, dismissed: leaving, timing };
    const alone = member.probing++ === 0;
    const answer = await ask<Probe, WorkerState>(
      transport,
      workerSubject(id),
      probe,
      timing.workerTimeoutMs / MISSES,
    ).catch((thrown) => (thrown instanceof NoAnswerError ? thrown.why : "timeout"));
    member.probing--;
    if (this.members.get(id) !== member) return;
    if (answer === "nobody") this.drop(member, "has gone");
    else if (answer !== "timeout") this.hear(member, answer);
    else if (alone && ++member.misses >= MISSES) this.drop(member, "does not answer");
  }

  private hear(member: Member, state: WorkerState): void {
    const joined = !member.confirmed;
    const news = joined || (state.leaving && !member.state.leaving);
    member.state = { ...state, leaving: state.leaving || member.state.leaving };
    member.confirmed = true;
    member.misses = 0;
    if (news) this.announce(member, joined ? "has joined" : "is leaving");
    for (const { run, attempt, failure } of state.failures) {
      for (const { assignment, fail } of [...member.shares]) {
        if (assignment.job.run === run && assignment.job.attempt === attempt) fail(failure);
      }
    }
  }

  private drop(member: Member, why: string): void {
    const { id, host, pid } = member.state;
    this.members.delete(id);
    if (member.confirmed) this.announce(member, why);
    for (const { fail } of [...member.shares]) fail({ kind: "cluster", message: `worker ${pid} on ${host} ${why}` });
  }

  private announce({ state: { id, host, pid } }: Member, what: string): void {
    this.term.log("info", `a worker ${what}`, { worker: id, workerHost: host, workerPid: pid });
    this.changedAt = this.term.clock.elapsed();
    this.changed();
  }
}
