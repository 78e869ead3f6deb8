import { v7 as uuid } from "uuid";
import { Manager } from "#runtime/cluster";
import { connectNats } from "#runtime/nats";
import { addressOf, timingOf } from "../commands/flags.js";
import type { ManagerFlags } from "../commands/serve.js";
import { serveManagerHttp } from "../http/manager-server.js";
import { httpSettingsOf } from "../http/settings.js";
import { processLog } from "../terminal/log.js";
import { interrupted } from "../terminal/signals.js";
import { lost, START_PATIENCE_MS } from "./connection.js";

export async function serveManager(flags: ManagerFlags): Promise<void> {
  const log = processLog("manager");
  const address = addressOf(flags);
  const http = flags.http === undefined ? undefined : await serveManagerHttp(httpSettingsOf(flags), log);
  if (http) log("info", "serving HTTP", { url: http.url });
  log("info", "connecting to NATS");
  const create = { replicas: flags.replicas };
  const ports = await connectNats(address, { name: "millrace manager", patienceMs: START_PATIENCE_MS, create });
  const id = uuid();
  const manager = new Manager(ports, { id, log, timing: timingOf(flags) });
  http?.attach(ports, manager);
  const interruption = interrupted();
  log("info", "started", { manager: id });
  try {
    await Promise.race([interruption, lost(ports)]);
  } finally {
    http?.close();
    manager.close();
    await ports.close();
  }
  log("info", "stopped");
}
