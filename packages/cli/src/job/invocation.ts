import { Command, Option } from "commander";
import type { JobDefinition, OptionSpec, OptionValues } from "#runtime";
import { UsageError } from "#runtime/errors";
import { bundleJob, findJob } from "./bundle.js";
import { loadJob } from "./load.js";

/** A command line that names a job, understood. */
export interface Invocation<Flags> {
  readonly definition: JobDefinition;
  readonly bundle: Uint8Array;
  /** The command's flags, and the job's own. */
  readonly flags: Flags;
  readonly options: OptionValues;
}

/**
 * Loads the job, and reads the command line again now that its options are known. Where one has the name of
 * a flag of ours, the job's wins, so that a flag added in a later version breaks no job.
 */
export async function invoke<Flags>(first: Command, ours: readonly Option[]): Promise<Invocation<Flags>> {
  const [job] = first.args;
  if (job.startsWith("-"))
    throw new UsageError(`name the job before its flags: millrace ${first.name()} <job> ${job} …`);
  const bundle = await bundleJob(findJob(job));
  const definition = await loadJob(bundle);

  const command = new Command(`millrace ${first.name()}`).copyInheritedSettings(first.parent!).argument("<job>");
  command.description(definition.description ?? first.description());
  const theirs = Object.entries(definition.options).map(([name, spec]) => ({ name, option: optionFor(name, spec) }));
  const remaining = ours.filter(({ long }) => theirs.every(({ option }) => option.long !== long));
  for (const { option } of theirs) command.addOption(option.helpGroup(`Options of ${definition.name}:`));
  for (const option of remaining) command.addOption(option);
  command.parse(process.argv.slice(process.argv.indexOf(first.name(), 2) + 1), { from: "user" });

  const given = (option: Option) => command.getOptionValue(option.attributeName());
  // A flag of ours overrides its variable, as --nats does NATS_URL, also for the job's options that read that.
  const givenToJob = (option: Option) => {
    const twin = option.envVar && remaining.find(({ envVar }) => envVar === option.envVar);
    return given(twin && command.getOptionValueSource(option.attributeName()) !== "cli" ? twin : option);
  };
  return {
    definition,
    bundle,
    flags: Object.fromEntries(remaining.map((option) => [option.attributeName(), given(option)])) as Flags,
    options: Object.fromEntries(theirs.map(({ name, option }) => [name, givenToJob(option)])),
  };
}

/** Values stay text. The job checks them, in every process alike. */
function optionFor(name: string, { type, help = "", default: usual, env }: OptionSpec): Option {
  const flag = `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const kind = typeof type === "string" ? type : type.join("|");
  // A switch that is on by default needs a way to be turned off: `--flag false`.
  const value = type !== "boolean" ? ` <${kind}>` : usual === true ? " [true|false]" : "";
  const option = new Option(flag + value, usual === undefined ? help : `${help} (default: ${usual})`.trim());
  option.negate = false;
  return env === undefined ? option : option.env(env);
}
