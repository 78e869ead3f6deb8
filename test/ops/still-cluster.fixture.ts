// The real manager and workers under a clock that the test moves, so that no finding depends on the machine's speed.
import { setImmediate as nextTurn } from "node:timers/promises";
import { onTestFinished } from "vitest";
import { Client, Manager, prepareJob, Worker } from "#runtime/cluster";
import { sleep } from "#runtime/ports/clock";
import { ManualClock } from "#runtime/ports/memory/clock";
import { MemoryStore } from "#runtime/ports/memory/store";
import { MemoryNetwork, MemoryTransport } from "#runtime/ports/memory/transport";
import { InlineHost } from "#runtime/worker/host";

export const NOON = Date.UTC(2024, 0, 1, 12);

/** Time also passes while a job's code says that it computes. */
class WorkingClock extends ManualClock {
  private busyUntil = 0;

  compute(ms: number): void {
    this.busyUntil = this.elapsed() + ms;
  }

  override elapsed(): number {
    return Math.max(super.elapsed(), this.busyUntil);
  }

  override after(delayMs: number, action: () => void) {
    return super.after(delayMs + this.elapsed() - super.elapsed(), action);
  }
}

export class StillCluster {
  readonly clock = new WorkingClock(NOON);
  readonly ports = {
    clock: this.clock,
    store: new MemoryStore(),
    transport: new MemoryTransport(new MemoryNetwork(), this.clock),
  };
  readonly client = new Client(this.ports);
  private readonly manager = new Manager(this.ports, { id: "manager", output: async () => {} });
  private name = "";

  async start(definition, { workers = 2, ...settings } = {}) {
    const { ports } = this;
    const host = () => new InlineHost(ports, async () => definition);
    const staff = Array.from({ length: workers }, (_, n) => new Worker(ports, `worker-${n}`, host));
    onTestFinished(() => {
      this.manager.close();
      for (const worker of staff) void worker.close();
    });
    const job = prepareJob(definition, settings);
    this.name = job.name;
    await this.drive(this.client.untilWorkers(workers));
    await this.drive(this.client.submit(job, Buffer.from("code"), "run"));
    return this;
  }

  sleep(ms: number): Promise<void> {
    return sleep(this.clock, ms);
  }

  /** The job's status after that many seconds more. */
  async after(seconds: number) {
    const until = this.clock.elapsed() + seconds * 1000;
    await this.runWhile(() => this.clock.elapsed() < until);
    return this.drive(this.client.call("status", this.name));
  }

  async drive<T>(promise: Promise<T>): Promise<T> {
    let pending = true;
    promise.catch(() => {}).then(() => (pending = false));
    await this.runWhile(() => pending);
    return promise;
  }

  private async runWhile(goOn: () => boolean): Promise<void> {
    for (await nextTurn(); goOn(); await nextTurn()) this.clock.step();
  }
}
