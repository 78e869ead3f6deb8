import { setFlagsFromString } from "node:v8";
import { v7 as uuid } from "uuid";
import type { Log } from "#runtime/cluster";
import { connectNats } from "#runtime/ports/nats/connect";
import { ThreadHost } from "#runtime/worker/thread-host";
import { Worker } from "#runtime/worker/worker";
import { addressOf } from "../commands/flags.js";
import type { WorkerFlags } from "../commands/serve.js";
import { PARENT_URL } from "../local/worker-pool.js";
import { processLog } from "../terminal/log.js";
import { interrupted } from "../terminal/signals.js";
import { lost, START_PATIENCE_MS } from "./connection.js";

/** Within the 30 seconds that Kubernetes allows by default. */
const HANDOVER_MS = 25_000;
const ORPHAN_MS = 2000;

/**
 * V8's defaults suit code that is larger and less hot than a job's. A record passes through many small functions,
 * which are worth compiling into one. Code that runs once for each frame is not worth compiling until it has shown all
 * its cases, since the compiler takes its time from the job. And records that once waited in state must not make V8
 * put all later ones in the old generation. These are V8 11's names, and other versions are left as they are.
 */
const V8_FLAGS = [
  "--max-inlined-bytecode-size=900",
  "--max-inlined-bytecode-size-cumulative=2400",
  "--ticks-before-optimization=40",
  "--no-allocation-site-pretenuring",
];

export async function serveWorker(flags: WorkerFlags): Promise<void> {
  if (process.versions.v8.startsWith("11.")) for (const flag of V8_FLAGS) setFlagsFromString(flag);
  const parentUrl = process.env[PARENT_URL];
  delete process.env[PARENT_URL];
  const log = parentUrl ? () => {} : processLog("worker");
  const orphaned = parentUrl ? parentGone() : new Promise<void>(() => {});
  const address = parentUrl ? { url: parentUrl } : addressOf(flags);
  let hindrance = (): string | undefined => "not yet connected to NATS";
  if (flags.http !== undefined) await serveProbes(flags.http, () => hindrance(), log);
  log("info", "connecting to NATS");
  const ports = await connectNats(address, { name: "millrace worker", patienceMs: START_PATIENCE_MS });

  const thread = {
    entry: new URL("../job/thread.js", import.meta.url),
    workerData: address,
    heapLimitMb: flags.jobMemory,
  };
  const worker = new Worker(ports, uuid(), (crashed) => new ThreadHost(thread, crashed));
  hindrance = () => (worker.managed ? undefined : "no manager is in touch");
  const handedOver = interrupted().then(() => {
    hindrance = () => "handing its jobs over";
    log("info", "handing its jobs over");
    return worker.leave(flags.handoverTimeout ?? HANDOVER_MS);
  });
  log("info", "started", { worker: worker.id });
  try {
    await Promise.race([handedOver, orphaned, lost(ports)]);
  } finally {
    await worker.close();
    await ports.close();
  }
  log("info", "stopped");
}

/** They tell nothing of any job, so they need no token on any address. They are served until the process ends. */
async function serveProbes(address: string, hindrance: () => string | undefined, log: Log): Promise<void> {
  const [{ serveHttp }, { parseAddress }, { probeRoutes }] = await Promise.all([
    import("../http/server.js"),
    import("../http/settings.js"),
    import("../http/probes.js"),
  ]);
  const { url } = await serveHttp(parseAddress(address), probeRoutes(hindrance), log);
  log("info", "serving HTTP", { url });
}

/** The kernel closes our stdin when the command that started us ends, even by kill -9. */
function parentGone(): Promise<void> {
  return new Promise((gone) => {
    process.stdin.resume().on("close", () => {
      setTimeout(() => process.kill(process.pid, "SIGKILL"), ORPHAN_MS);
      gone();
    });
  });
}
