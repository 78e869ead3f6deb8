// The commands that change a job on a cluster. Each returns when the change has taken effect.
import type { Command } from "commander";
import type { JobStatus } from "#runtime/cluster";
import { FatalError } from "#runtime/errors";
import { emitJson, note } from "../terminal/streams.js";
import { clusterCommand, withClient } from "./client.js";
import { jsonOption, type NatsFlags, parseParallelism } from "./flags.js";

interface Flags extends NatsFlags {
  readonly json?: boolean;
  readonly drain?: boolean;
}

export function addOperateCommands(program: Command): void {
  const operate = (usage: string, description: string): Command =>
    clusterCommand(program, usage, description).addOption(jsonOption());

  operate("rescale <name>", "change a job's parallelism, at a checkpoint")
    .argument("<n>", "the new parallelism", parseParallelism)
    .action((name: string, parallelism: number, flags: Flags) =>
      withClient(flags, async (client) => {
        await client.call("rescale", name, parallelism);
        const staffed = (await client.call("workers")).length > 0;
        const status = await client.until(name, (job) => !staffed || (job.state === "running" && !job.halting));
        await tell(flags, status, `, at parallelism ${status.parallelism}`);
      }),
    );
  operate(
    "savepoint <name> <folder>",
    "copy a job's state into a new folder, from which it can start on any cluster",
  ).action((name: string, folder: string, flags: Flags) =>
    withClient(flags, async (client) => {
      const checkpoint = await client.savepoint(name, folder);
      if (flags.json) await emitJson({ name, folder, checkpoint });
      else note(`${folder} holds checkpoint ${checkpoint} of ${name}`);
    }),
  );
  operate("stop <name>", "stop a job at a checkpoint, with its output committed; submit resumes it")
    .option("--drain", "first end its input, so that every window and timer fires; the job is then finished")
    .action((name: string, flags: Flags) =>
      withClient(flags, async (client) => {
        await client.call("stop", name, flags.drain === true);
        await tell(flags, await client.until(name));
      }),
    );
  operate("cancel <name>", "end a job at once; submit resumes it from its last checkpoint").action(
    (name: string, flags: Flags) =>
      withClient(flags, async (client) => {
        await client.call("cancel", name);
        const status = await client.until(name);
        if (flags.json) await emitJson(status);
        else note(`${name} is ${status.state}`);
      }),
  );
}

async function tell(flags: Flags, status: JobStatus, more = ""): Promise<void> {
  if (flags.json) await emitJson(status);
  if (status.state === "failed") throw new FatalError(`${status.name} has failed: ${status.error}`);
  if (!flags.json) note(`${status.name} is ${status.state}${more}`);
}
