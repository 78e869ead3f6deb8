import { Client, type Log, type Manager, type Ports } from "#runtime/cluster";
import { ClusterError, messageOf } from "#runtime/errors";
import { apiRoutes } from "./api.js";
import { METRICS_TYPE, metricsText } from "./metrics.js";
import { pageRoutes } from "./page.js";
import { probeRoutes } from "./probes.js";
import type { Route } from "./route.js";
import { type HttpServer, serveHttp } from "./server.js";
import type { HttpSettings } from "./settings.js";

export interface ManagerServer extends HttpServer {
  /** Until this is called, the server is healthy and not ready. */
  attach(ports: Ports, manager: Manager): void;
}

/** A caller is told soon that no manager leads, and can ask again. */
const PATIENCE_MS = 1500;

/** The dashboard, API, metrics and probes. It asks whichever manager leads, so a standby's server works too. */
export async function serveManagerHttp(settings: HttpSettings, log?: Log): Promise<ManagerServer> {
  let attached: { client: Client; manager: Manager } | undefined;
  const client = (): Client => {
    if (!attached) throw new ClusterError("not yet connected to NATS");
    return attached.client;
  };
  const metrics: Route = {
    method: "GET",
    path: "/metrics",
    async answer() {
      // If standbys gave the jobs' metrics too, every sum over them would be doubled.
      const leading = attached?.manager.leading === true;
      const [jobs, workers] = leading ? await Promise.all([client().call("jobs"), client().call("workers")]) : [[], []];
      return { type: METRICS_TYPE, body: metricsText({ leading, jobs, workers }) };
    },
  };
  const probes = probeRoutes(async () => {
    try {
      await client().call("workers");
    } catch (thrown) {
      return messageOf(thrown);
    }
  });
  const routes = [...pageRoutes(), ...apiRoutes(client, settings.savepointDir), metrics, ...probes];
  return {
    ...(await serveHttp(settings, routes, log)),
    attach(ports, manager) {
      attached = { client: new Client(ports, { patienceMs: PATIENCE_MS }), manager };
    },
  };
}
