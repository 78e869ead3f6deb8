import type { JobDefinition } from "millrace";
import { Client, Manager, prepareJob, type RunSettings, Worker } from "#runtime/cluster";
import { ClusterError } from "#runtime/errors";
import { InlineHost } from "#runtime/worker/host";
import { SimProcess } from "./process.js";
import type { World } from "./world.js";

export const JOB = "simulated";

/** The real timeouts, shortened so that a fault of a second outlasts them. */
const TIMING = {
  probeMs: 100,
  workerTimeoutMs: 500,
  leaseTimeoutMs: 800,
  reportMs: 100,
  stallTimeoutMs: 800,
  checkpointTimeoutMs: 10_000,
};

/** The real managers, workers and client, each in a simulated process. */
export class SimCluster {
  readonly managers = new Map<SimProcess, Manager>();
  readonly workers = new Map<SimProcess, Worker>();
  readonly client: Client;
  /** What the managers have logged as errors. */
  readonly errors: string[] = [];
  private readonly user: SimProcess;
  private serial = 0;

  constructor(
    private readonly world: World,
    /** The job, with its source and sink as seen from a process. */
    private readonly jobIn: (process: SimProcess) => JobDefinition,
    private readonly settings: RunSettings,
  ) {
    this.user = new SimProcess(world, "user");
    this.client = new Client(this.user, { patienceMs: 600_000 });
  }

  get processes(): SimProcess[] {
    return [...this.managers.keys(), ...this.workers.keys()];
  }

  addManager(): void {
    const process = new SimProcess(this.world, `manager-${++this.serial}`);
    const log = (level: string, message: string, fields?: Record<string, unknown>): void => {
      if (level === "error") this.errors.push(message);
      // Messages name a worker by its real process and host, which differ from run to run.
      const lasting = message.replace(/worker \d+ on \S+/, "a worker");
      this.world.note(`${process.name}: ${lasting} ${fields?.worker ?? ""}`);
    };
    this.managers.set(process, new Manager(process, { id: process.name, timing: TIMING, log, output: async () => {} }));
  }

  addWorker(): void {
    const process = new SimProcess(this.world, `worker-${++this.serial}`);
    const load = async (): Promise<JobDefinition> => this.jobIn(process);
    this.workers.set(process, new Worker(process, process.name, () => new InlineHost(process, load)));
  }

  /** Kills a process, and starts another of its kind a little later. */
  kill(process: SimProcess): void {
    const wasManager = this.managers.delete(process);
    if (!wasManager && !this.workers.delete(process)) return;
    this.world.note(`${process.name} is killed`);
    process.kill();
    this.world.clock.after(this.world.random.between(0, 600), () =>
      wasManager ? this.addManager() : this.addWorker(),
    );
  }

  async submit(parallelism: number): Promise<void> {
    const job = prepareJob(this.jobIn(this.user), { ...this.settings, parallelism });
    for (;;) {
      try {
        await this.client.submit(job, new Uint8Array(1), `run-${++this.serial}`);
        return;
      } catch (thrown) {
        // The upload has failed, and a user would try again.
        if (!(thrown instanceof ClusterError)) throw thrown;
      }
    }
  }
}
