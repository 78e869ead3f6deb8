import { type Duration, type JobDefinition, toMillis, UsageError } from "#runtime";
import { Job } from "./job.js";
import { refuseUnknown } from "./known-names.js";
import { type OptionSpecs, type OptionsOf, parseOptions } from "./options.js";
import { Plan } from "./plan.js";
import { checkParallelism } from "./step.js";

export interface JobSettings<Specs extends OptionSpecs = OptionSpecs> {
  readonly description?: string;
  /** Used unless the command line says otherwise. */
  readonly parallelism?: number;
  readonly checkpointInterval?: Duration;
  /** The job's own options, by camelCase name: `minTip` becomes the flag `--min-tip`. */
  readonly options?: Specs;
  /** Set to false to send every record to its window, rather than partial aggregates. Saved state fits either way. */
  readonly preAggregate?: boolean;
}

/** Describes a job's steps. It runs in every process of the job, and must describe the same steps in each. */
export type BuildJob<Specs extends OptionSpecs> = (job: Job, options: OptionsOf<Specs>) => void;

/** Makes a job. Export it as the file's default, and `millrace run` can run the file. */
export function defineJob(name: string, build: (job: Job) => void): JobDefinition;
export function defineJob<const Specs extends OptionSpecs = Record<never, never>>(
  name: string,
  settings: JobSettings<Specs>,
  build: BuildJob<Specs>,
): JobDefinition;
export function defineJob(
  name: string,
  second: JobSettings | BuildJob<OptionSpecs>,
  third?: BuildJob<OptionSpecs>,
): JobDefinition {
  const [settings, build] = typeof second === "function" ? [{}, second] : [second, third];
  if (typeof name !== "string" || name === "" || typeof build !== "function") {
    throw new UsageError('a job needs a name and a function, as in defineJob("totals", (job) => { … })');
  }
  refuseUnknown("a setting of a job", Object.keys(settings), [
    "description",
    "parallelism",
    "checkpointInterval",
    "options",
    "preAggregate",
  ]);
  const { description, parallelism, checkpointInterval, options = {}, preAggregate = true }: JobSettings = settings;
  if (parallelism !== undefined) checkParallelism(parallelism);
  if (checkpointInterval !== undefined) toMillis(checkpointInterval, "checkpointInterval");

  return {
    name,
    description,
    parallelism,
    checkpointInterval,
    options,
    build(given) {
      const plan = new Plan(preAggregate);
      const returned: unknown = build(new Job(plan), parseOptions(options, given));
      if (returned instanceof Promise) {
        returned.catch(() => {}); // It goes on against a plan that nobody will read.
        throw new UsageError(`the function of job "${name}" is async; await what it needs before defineJob instead`);
      }
      return plan.toGraph();
    },
  };
}
