import { hostname } from "node:os";
import type { Failure } from "../failure.js";
import { type Cancel, every } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import type { Assignment, Probe, WorkerState } from "../protocol/messages.js";
import { HELLOS, ROLL_CALL, workerSubject } from "../protocol/subjects.js";
import { DEFAULT_TIMING } from "../protocol/timing.js";
import { listen, tell } from "../protocol/wire.js";
import type { Host, HostFactory } from "./host.js";

const TICK_MS = 200;
/** How long a job's host is kept for a next attempt. */
const LINGER_MS = 15_000;
const RUNS_REMEMBERED = 1000;

interface Tenant {
  readonly host: Host;
  assignment?: Assignment;
  failure?: Failure;
  vacantMs: number;
}

const CUT_OFF: Failure = { kind: "cluster", message: "a worker lost touch with the manager" };

/** Runs what the manager's latest probe assigns to it, and nothing else. It runs no job's code itself. */
export class Worker {
  /** By the name of the job's bundle. */
  private readonly tenants = new Map<string, Tenant>();
  /** For each run, the newest attempt begun here. A share that began twice would replay records within one attempt. */
  private readonly begun = new Map<string, number>();
  private readonly cancels: Cancel[];
  private last = { epoch: 0, serial: 0, timing: DEFAULT_TIMING };
  private unprobedMs = 0;
  private memoryBytes = process.memoryUsage.rss();
  private released: (() => void) | undefined;

  constructor(
    private readonly ports: Pick<Ports, "transport" | "clock">,
    readonly id: string,
    private readonly makeHost: HostFactory,
  ) {
    this.cancels = [
      listen<Probe, WorkerState>(ports.transport, workerSubject(id), (probe, answer) => {
        if (this.obey(probe)) answer(this.state());
      }),
      listen(ports.transport, ROLL_CALL, () => this.hello()),
      every(ports.clock, 1000, () => {
        this.memoryBytes = process.memoryUsage.rss();
      }),
      every(ports.clock, TICK_MS, () => this.tick()),
    ];
    this.hello();
  }

  /** True while a manager is probing. */
  get managed(): boolean {
    return this.last.epoch > 0 && this.unprobedMs < this.last.timing.workerTimeoutMs;
  }

  /** Resolves once the worker's shares have gone to others at a checkpoint, or after `limitMs`. */
  leave(limitMs: number): Promise<void> {
    return new Promise((done) => {
      const running = [...this.tenants.values()].some((tenant) => tenant.assignment);
      this.cancels.push(this.ports.clock.after(running ? limitMs : 2 * TICK_MS, done));
      this.released = done;
    });
  }

  async close(): Promise<void> {
    for (const cancel of this.cancels) cancel();
    await Promise.all([...this.tenants.values()].map(({ host }) => host.close()));
  }

  private obey({ epoch, serial, assignments, dismissed, timing }: Probe): boolean {
    if (epoch < this.last.epoch || (epoch === this.last.epoch && serial <= this.last.serial)) return false;
    this.last = { epoch, serial, timing };
    this.unprobedMs = 0;
    for (const [bundle, tenant] of this.tenants) {
      if (!tenant.assignment || assignments.some((assignment) => assignment.bundle.name === bundle)) continue;
      Object.assign(tenant, { assignment: undefined, failure: undefined, vacantMs: 0 });
      tenant.host.run(undefined);
    }
    for (const assignment of assignments) this.take(assignment);
    if (dismissed && assignments.length === 0) this.released?.();
    return true;
  }

  private take(assignment: Assignment): void {
    const { run, attempt } = assignment.job;
    const tenant = this.tenantFor(assignment.bundle.name);
    if (tenant.assignment?.job.attempt === attempt) return;
    const stale = attempt <= (this.begun.get(run) ?? 0);
    tenant.assignment = assignment;
    tenant.failure = stale ? CUT_OFF : undefined;
    tenant.host.run(stale ? undefined : assignment);
    if (stale) return;
    this.begun.delete(run);
    if (this.begun.set(run, attempt).size > RUNS_REMEMBERED) this.begun.delete(this.begun.keys().next().value!);
  }

  private tenantFor(bundle: string): Tenant {
    const tenant: Tenant = this.tenants.get(bundle) ?? {
      vacantMs: 0,
      host: this.makeHost((failure) => {
        tenant.failure ??= failure;
      }),
    };
    this.tenants.set(bundle, tenant);
    return tenant;
  }

  private tick(): void {
    if (this.unprobedMs > 0) this.hello();
    this.unprobedMs += TICK_MS;
    // By now the manager has given the shares to others, or is gone. One on a new store counts its terms from 1 again.
    const cutOff = this.unprobedMs > 2 * this.last.timing.workerTimeoutMs;
    if (cutOff) this.last = { ...this.last, epoch: 0 };
    for (const [bundle, tenant] of this.tenants) {
      if (!tenant.assignment) {
        tenant.vacantMs += TICK_MS;
        if (tenant.vacantMs > LINGER_MS && this.tenants.delete(bundle)) void tenant.host.close();
      } else if (cutOff && !tenant.failure) {
        tenant.failure = CUT_OFF;
        tenant.host.run(undefined);
      }
    }
  }

  private hello(): void {
    tell(this.ports.transport, HELLOS, this.state());
  }

  private state(): WorkerState {
    return {
      id: this.id,
      host: hostname(),
      pid: process.pid,
      memoryBytes: this.memoryBytes,
      leaving: this.released !== undefined,
      failures: [...this.tenants.values()].flatMap(({ assignment, failure }) =>
        assignment && failure ? [{ run: assignment.job.run, attempt: assignment.job.attempt, failure }] : [],
      ),
    };
  }
}
