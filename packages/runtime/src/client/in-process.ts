import { v7 as uuid } from "uuid";
import { FatalError } from "../errors.js";
import type { JobDefinition } from "../graph/definition.js";
import { Manager } from "../manager/manager.js";
import { systemClock } from "../ports/clock.js";
import { MemoryStore } from "../ports/memory/store.js";
import { MemoryNetwork, MemoryTransport } from "../ports/memory/transport.js";
import type { Ports } from "../ports/ports.js";
import type { JobStatus, LogEntry } from "../protocol/status.js";
import { InlineHost } from "../worker/host.js";
import { Worker } from "../worker/worker.js";
import { Client } from "./client.js";
import { prepareJob, type RunSettings } from "./submission.js";

export interface InProcessSettings {
  /** Default 1. With more, records between them are encoded as they are between processes. */
  readonly workers?: number;
  /** Takes what jobs print, and what is said of them. */
  readonly output?: (entry: LogEntry) => void | Promise<void>;
}

/** Ports that reach nothing outside this thread. */
export function memoryPorts(): Ports {
  const transport = new MemoryTransport(new MemoryNetwork(), systemClock);
  return { transport, store: new MemoryStore(), clock: systemClock };
}

/** The real manager and workers, all in this thread. Jobs are given as they are, so they may share variables with the caller. */
export class InProcessCluster {
  readonly ports = memoryPorts();
  readonly client = new Client(this.ports, { pollMs: 2 });
  private readonly definitions = new Map<string, JobDefinition>();
  private readonly manager: Manager;
  private readonly workers: Worker[];

  constructor({ workers = 1, output }: InProcessSettings = {}) {
    const { ports } = this;
    this.manager = new Manager(ports, { id: uuid(), output: async (_job, entry) => output?.(entry) });
    const load = async (bundle: Uint8Array): Promise<JobDefinition> =>
      this.definitions.get(Buffer.from(bundle).toString())!;
    this.workers = Array.from({ length: workers }, () => new Worker(ports, uuid(), () => new InlineHost(ports, load)));
  }

  /** Starts or resumes a job, and returns its name. */
  async submit(definition: JobDefinition, settings: RunSettings = {}): Promise<string> {
    const job = prepareJob(definition, settings);
    await job.check();
    const id = uuid();
    this.definitions.set(id, definition);
    await this.manager.led;
    await this.client.untilWorkers(this.workers.length);
    await this.client.submit(job, Buffer.from(id), id);
    return job.name;
  }

  async close(): Promise<void> {
    this.manager.close();
    await Promise.all(this.workers.map((worker) => worker.close()));
  }
}

/** Runs a job to its end in this thread. Throws a FatalError with the cause if it fails. */
export async function runInProcess(
  definition: JobDefinition,
  settings: RunSettings & InProcessSettings = {},
): Promise<JobStatus> {
  const cluster = new InProcessCluster(settings);
  try {
    const status = await cluster.client.until(await cluster.submit(definition, settings));
    if (status.state === "failed") throw new FatalError(status.error);
    return status;
  } finally {
    await cluster.close();
  }
}
