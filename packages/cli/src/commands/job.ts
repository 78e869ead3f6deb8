// The commands that take a job: run, submit and explain.
import { type Command, Option } from "commander";
import type { Invocation } from "../job/invocation.js";
import {
  type JobFlags,
  jobOptions,
  jsonOption,
  type LocalFlags,
  localOptions,
  type NatsFlags,
  natsFlags,
  parallelismOption,
} from "./flags.js";

export interface RunFlags extends JobFlags, LocalFlags {
  readonly ui?: boolean;
}

export interface SubmitFlags extends JobFlags, NatsFlags {
  readonly wait?: boolean;
}

export function addJobCommands(program: Command): void {
  addJobCommand<RunFlags>(
    program.command("run").description("run a job to its end, on a cluster of its own on this machine"),
    () => [
      ...jobOptions(),
      jsonOption("end with the job's status as a line of JSON on stderr"),
      new Option("--ui", "serve the dashboard while the job runs"),
      ...localOptions("worker processes, or 0 to run in this one (default: the parallelism)"),
    ],
    async (invocation) => (await import("../local/run.js")).run(invocation),
  );
  addJobCommand<SubmitFlags>(
    program.command("submit").description("run a job on a cluster; a known name resumes from its last checkpoint"),
    () => [...jobOptions(), new Option("--wait", "wait until the job has ended"), jsonOption(), ...natsFlags()],
    async (invocation) => (await import("../job/submit.js")).submit(invocation),
  );
  addJobCommand<JobFlags>(
    program.command("explain").description("show a job's plan and tasks, without running it"),
    () => [parallelismOption(), jsonOption()],
    async (invocation) => (await import("../job/explain.js")).explain(invocation),
  );
}

/** This first reading of the command line only finds the job. `invoke` reads it again, with the job's own options. */
function addJobCommand<Flags>(
  command: Command,
  options: () => Option[],
  action: (invocation: Invocation<Flags>) => Promise<void>,
): void {
  for (const option of options()) command.addOption(option.argParser((text) => text));
  command
    .argument("[job]", "a .ts, .js or .sql file, or the name of a lab")
    .usage("<job> [options]")
    .helpOption(false)
    .option("-h, --help", "show this; after a job, with that job's own options")
    .allowUnknownOption()
    .allowExcessArguments()
    .action(async (job: string | undefined, { help }: { help?: boolean }) => {
      if (job === undefined) command.help({ error: !help });
      const { invoke } = await import("../job/invocation.js");
      await action(await invoke<Flags>(command, options()));
    });
}
