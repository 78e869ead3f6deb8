import { v7 as uuid } from "uuid";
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

export async function serveWorker(flags: WorkerFlags): Promise<void> {
  const parentUrl = process.env[PARENT_URL];
  delete process.env[PARENT_URL];
  const log = parentUrl ? () => {} : processLog("worker");
  const orphaned = parentUrl ? parentGone() : new Promise<void>(() => {});
  const address = parentUrl ? { url: parentUrl } : addressOf(flags);
  log("info", "connecting to NATS");
  const ports = await connectNats(address, { name: "millrace worker", patienceMs: START_PATIENCE_MS });

  const thread = {
    entry: new URL("../job/thread.js", import.meta.url),
    workerData: address,
    heapLimitMb: flags.jobMemory,
  };
  const worker = new Worker(ports, uuid(), (crashed) => new ThreadHost(thread, crashed));
  const handedOver = interrupted().then(() => {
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

/** The kernel closes our stdin when the command that started us ends, even by kill -9. */
function parentGone(): Promise<void> {
  return new Promise((gone) => {
    process.stdin.resume().on("close", () => {
      setTimeout(() => process.kill(process.pid, "SIGKILL"), ORPHAN_MS);
      gone();
    });
  });
}
