import { v7 as uuid } from "uuid";
import { Manager } from "#runtime/cluster";
import { connectNats } from "#runtime/nats";
import { addressOf, timingOf } from "../commands/flags.js";
import type { ManagerFlags } from "../commands/serve.js";
import { processLog } from "../terminal/log.js";
import { interrupted } from "../terminal/signals.js";
import { lost, START_PATIENCE_MS } from "./connection.js";

export async function serveManager(flags: ManagerFlags): Promise<void> {
  const log = processLog("manager");
  const address = addressOf(flags);
  log("info", "connecting to NATS");
  const create = { replicas: flags.replicas };
  const ports = await connectNats(address, { name: "millrace manager", patienceMs: START_PATIENCE_MS, create });
  const id = uuid();
  const manager = new Manager(ports, { id, log, timing: timingOf(flags) });
  const interruption = interrupted();
  log("info", "started", { manager: id });
  try {
    await Promise.race([interruption, lost(ports)]);
  } finally {
    manager.close();
    await ports.close();
  }
  log("info", "stopped");
}
