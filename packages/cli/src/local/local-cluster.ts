import { v7 as uuid } from "uuid";
import { Client, Manager, type ManagerSettings, memoryPorts, type Ports, Worker } from "#runtime/cluster";
import { ClusterError } from "#runtime/errors";
import { connectNats, type NatsServer, startNatsServer } from "#runtime/nats";
import { InlineHost, type Loader } from "#runtime/worker/host";
import { type LocalFlags, timingOf } from "../commands/flags.js";
import type { ManagerServer } from "../http/manager-server.js";
import { lockStateDir } from "./state-dir.js";
import { WorkerPool } from "./worker-pool.js";

export interface LocalSettings extends LocalFlags, Pick<ManagerSettings, "output" | "log" | "holdStoredJobs"> {
  /** How many worker processes. */
  readonly workers: number;
  /** The nats-server to start. Without one, everything is kept in memory, and there can be no processes. */
  readonly binary: string | undefined;
  readonly port?: number;
  /** Serve the dashboard and the API. */
  readonly ui?: boolean;
  /** Makes this process a worker too. */
  readonly loader?: Loader;
}

const POLL_MS = 100;
const CLOSE_MS = 3000;

/** NATS, a manager in this process, and workers. None of them outlives this process. */
export class LocalCluster {
  /** Rejects if a part is lost that cannot be replaced. */
  readonly broken: Promise<never>;
  server: NatsServer | undefined;
  http: ManagerServer | undefined;
  client!: Client;
  private break!: (error: Error) => void;
  private readonly closers: (() => unknown)[] = [];

  constructor(private readonly settings: LocalSettings) {
    this.broken = new Promise((_, reject) => {
      this.break = reject;
    });
    this.broken.catch(() => {});
  }

  /** Resolves when every worker has joined. Call `close` whether or not it succeeds. */
  async start(): Promise<void> {
    const { binary, workers, loader, output, log, holdStoredJobs } = this.settings;
    if (this.settings.ui) await this.startHttp();
    const ports = binary === undefined ? memoryPorts() : await this.startProcesses(binary);
    const manager = new Manager(ports, { id: uuid(), timing: timingOf(this.settings), output, log, holdStoredJobs });
    this.http?.attach(ports, manager);
    if (loader) {
      const worker = new Worker(ports, uuid(), () => new InlineHost(ports, loader));
      this.closers.push(() => Promise.race([worker.close(), new Promise((done) => setTimeout(done, CLOSE_MS))]));
    }
    this.closers.push(() => manager.close());
    this.client = new Client(ports, { pollMs: POLL_MS });
    const staffed = manager.led.then(() => this.client.untilWorkers(workers + (loader ? 1 : 0)));
    await Promise.race([staffed, this.broken]);
  }

  async close(): Promise<void> {
    this.http?.close();
    for (const close of this.closers.splice(0).reverse()) await close();
  }

  private async startHttp(): Promise<void> {
    const [{ serveManagerHttp }, { httpSettingsOf }] = await Promise.all([
      import("../http/manager-server.js"),
      import("../http/settings.js"),
    ]);
    const { savepointDir = "savepoints", log } = this.settings;
    this.http = await serveManagerHttp(httpSettingsOf({ ...this.settings, savepointDir }), log);
  }

  private async startProcesses(binary: string): Promise<Ports> {
    const { stateDir, port, workers, jobMemory } = this.settings;
    if (stateDir !== undefined) this.closers.push(lockStateDir(stateDir));
    const server = await startNatsServer({ binary, port, storeDirectory: stateDir });
    this.server = server;
    const hint = stateDir === undefined ? "" : "; the same command resumes from the last checkpoint";
    void server.exited.then(() => this.break(new ClusterError(`nats-server has ended${hint}`)));
    const pool = new WorkerPool(server.url, workers, jobMemory, this.break);
    this.closers.push(server.stop, () => pool.close());
    const ports = await connectNats({ url: server.url }, { name: "millrace manager", create: {} });
    this.closers.push(ports.close);
    return ports;
  }
}
