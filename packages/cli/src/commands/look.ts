// The commands that look at a cluster.
import type { Command } from "commander";
import { moment } from "../terminal/figures.js";
import { jobsTable, statusReport, workersTable } from "../terminal/reports.js";
import { emit, emitJson, note } from "../terminal/streams.js";
import { clusterCommand, withClient } from "./client.js";
import { jsonOption, type NatsFlags } from "./flags.js";

interface Flags extends NatsFlags {
  readonly json?: boolean;
  readonly follow?: boolean;
}

export function addLookCommands(program: Command): void {
  const look = (usage: string, description: string): Command =>
    clusterCommand(program, usage, description).addOption(jsonOption());
  const show = <T>(flags: Flags, value: T, asText: (value: T) => string): Promise<void> =>
    flags.json ? emitJson(value) : emit(asText(value));

  look("jobs", "list a cluster's jobs").action((flags: Flags) =>
    withClient(flags, async (client) => show(flags, await client.call("jobs"), jobsTable)),
  );
  look("workers", "list a cluster's workers").action((flags: Flags) =>
    withClient(flags, async (client) => show(flags, await client.call("workers"), workersTable)),
  );
  look("status <name>", "show how a job is doing").action((name: string, flags: Flags) =>
    withClient(flags, async (client) => show(flags, await client.call("status", name), statusReport)),
  );
  look("logs <name>", "show what a job has printed (on stdout), and its warnings and errors (on stderr)")
    .option("-f, --follow", "go on until the job has ended")
    .action((name: string, flags: Flags) =>
      withClient(flags, async (client) => {
        for await (const entry of client.log(name, flags.follow === true)) {
          if (flags.json) await emitJson(entry);
          else if (entry.kind === "print") await emit(entry.text);
          else note(`${moment(entry.at)} ${entry.kind}: ${entry.text}`);
        }
      }),
    );
}
