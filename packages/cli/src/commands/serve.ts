// The commands that stay up: cluster, manager and worker.
import { type Command, Option } from "commander";
import { toMillis } from "#runtime/duration";
import { clusterCommand } from "./client.js";
import {
  type HttpFlags,
  httpOptions,
  jobMemoryOption,
  jsonOption,
  type LocalFlags,
  localOptions,
  type NatsFlags,
  type TimingFlags,
  timingOptions,
  wholeNumber,
} from "./flags.js";

export interface ClusterFlags extends LocalFlags {
  readonly port?: number;
  readonly json?: boolean;
}

export interface ManagerFlags extends NatsFlags, TimingFlags, HttpFlags {
  readonly replicas?: number;
}

export interface WorkerFlags extends NatsFlags {
  readonly jobMemory?: number;
  readonly http?: string;
  readonly handoverTimeout?: number;
}

export function addServeCommands(program: Command): void {
  const cluster = program
    .command("cluster")
    .description("keep NATS, a manager, workers and the dashboard up on this machine, for submit")
    .option("--port <n>", "the port for NATS, on loopback (default: any free one)", wholeNumber(1, 65535))
    .addOption(jsonOption("print the cluster's addresses as JSON"))
    .action(async (flags: ClusterFlags) => (await import("../local/keep.js")).keepCluster(flags));
  for (const option of localOptions("worker processes (default: 3)")) cluster.addOption(option);

  const manager = clusterCommand(program, "manager", "lead a cluster, or stand by for the manager that does")
    .option("--replicas <n>", "of the streams it creates (default: 3 on a NATS cluster, else 1)", wholeNumber(1, 5))
    .action(async (flags: ManagerFlags) => (await import("../serve/manager.js")).serveManager(flags));
  for (const option of [...timingOptions(), ...httpOptions({ address: "nowhere", savepointDir: "refuse them" })])
    manager.addOption(option);

  clusterCommand(program, "worker", "run a share of a cluster's jobs")
    .addOption(jobMemoryOption())
    .option("--http <[host:]port>", "serve /healthz and /readyz there, and nothing else")
    .addOption(
      new Option(
        "--handover-timeout <duration>",
        "how long to wait, after SIGTERM, for its jobs to move (default: 25s)",
      ).argParser((text) => toMillis(text, "--handover-timeout")),
    )
    .action(async (flags: WorkerFlags) => (await import("../serve/worker.js")).serveWorker(flags));
}
