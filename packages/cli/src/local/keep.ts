import { UsageError } from "#runtime/errors";
import { findNatsServer } from "#runtime/nats";
import type { ClusterFlags } from "../commands/serve.js";
import { count } from "../terminal/figures.js";
import { processLog } from "../terminal/log.js";
import { interrupted } from "../terminal/signals.js";
import { emit, emitJson, note } from "../terminal/streams.js";
import { LocalCluster } from "./local-cluster.js";
import { NO_SERVER } from "./run.js";

/** Keeps a cluster up on this machine until Ctrl-C. */
export async function keepCluster(flags: ClusterFlags): Promise<void> {
  const binary = await findNatsServer(note);
  if (!binary) throw new UsageError(`a cluster needs NATS, and ${NO_SERVER}`);
  const { workers = 3 } = flags;
  const cluster = new LocalCluster({ ...flags, workers, binary, ui: true, log: processLog("manager") });
  const interruption = interrupted();
  try {
    await cluster.start();
    const { url, pid } = cluster.server!;
    if (flags.json) await emitJson({ url, natsPid: pid, http: cluster.http!.url });
    else {
      note(`The dashboard is at ${cluster.http!.url}`);
      note(`A cluster of ${count(workers, "worker")} is up until Ctrl-C. To use it from another terminal:`);
      await emit(`export NATS_URL=${url}\n`);
    }
    await Promise.race([interruption, cluster.broken]);
  } finally {
    await cluster.close();
  }
}
