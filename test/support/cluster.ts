// A cluster whose every part is a process of its own, as in a deployment, for a test to harm.
import { onTestFinished } from "vitest";
import { Client, type JobStatus } from "#runtime/cluster";
import { connectNats, type NatsServerOptions, startNatsServer } from "#runtime/nats";
import { type Launched, launch, millrace, scratch, until } from "./processes.js";

export async function startNats(options?: NatsServerOptions) {
  const server = await startNatsServer(options);
  onTestFinished(() => server.stop());
  return server;
}

export class TestCluster {
  readonly managers: Launched[] = [];
  readonly workers: Launched[] = [];

  private constructor(
    readonly url: string,
    /** Where commands run, and so where relative paths start. */
    readonly folder: string,
    readonly ports: Awaited<ReturnType<typeof connectNats>>,
    readonly client: Client,
    private readonly managerFlags: string[],
  ) {}

  /** Without `url`, it starts a nats-server too. */
  static async start({
    workers = 3,
    managers = 1,
    url = undefined as string | undefined,
    folder = scratch(),
    managerFlags = [] as string[],
    workerFlags = [] as string[],
  } = {}): Promise<TestCluster> {
    url ??= (await startNats()).url;
    const ports = await connectNats({ url }, { name: "test" });
    onTestFinished(() => ports.close());
    const client = new Client(ports, { patienceMs: 100_000, pollMs: 20 });
    const cluster = new TestCluster(url, folder, ports, client, managerFlags);
    for (let i = 0; i < managers; i++) cluster.addManager();
    for (let i = 0; i < workers; i++) cluster.addWorker(...workerFlags);
    await client.untilWorkers(workers);
    return cluster;
  }

  addManager(): Launched {
    this.managers.push(launch(["manager", ...this.managerFlags], { env: { NATS_URL: this.url } }));
    return this.managers.at(-1)!;
  }

  addWorker(...flags: string[]): Launched {
    this.workers.push(launch(["worker", ...flags], { env: { NATS_URL: this.url } }));
    return this.workers.at(-1)!;
  }

  /** Runs a command against the cluster. */
  command(...args: (string | number)[]) {
    return millrace(args, { cwd: this.folder, env: { NATS_URL: this.url } });
  }

  /** As `command`, for one that must succeed. Returns its stdout. */
  async do(...args: (string | number)[]): Promise<string> {
    const { code, stdout, stderr } = await this.command(...args);
    if (code !== 0) throw new Error(`millrace ${args.join(" ")} exited with ${code}:\n${stderr}`);
    return stdout;
  }

  /** Waits for a status of the job that passes `test`. It is an error if the job fails first. */
  until(name: string, what: string, test: (status: JobStatus) => unknown): Promise<JobStatus> {
    return until(what, async () => {
      const status = await this.client.call("status", name);
      if (test(status)) return status;
      if (status.state === "failed") throw new Error(`the job failed before ${what}: ${status.error}`);
    });
  }

  /** A worker process that runs a share of the job. */
  async workerOf(name: string): Promise<Launched> {
    return until("a worker has the job", async () => {
      const busy = (await this.client.call("workers")).filter(({ jobs }) => jobs.some((job) => job.name === name));
      return this.workers.find(({ pid, running }) => running && busy.some((worker) => worker.pid === pid));
    });
  }
}
