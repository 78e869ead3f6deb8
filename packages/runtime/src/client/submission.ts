import { putBlob, uploadPrefix } from "../checkpoint/blob.js";
import { uploadSavepoint } from "../checkpoint/savepoint.js";
import { toMillis } from "../duration.js";
import { UsageError } from "../errors.js";
import type { JobDefinition, OptionValues } from "../graph/definition.js";
import { planOf } from "../graph/plan.js";
import { topologyOf } from "../graph/topology.js";
import { checkJobName } from "../manager/record.js";
import type { Ports } from "../ports/ports.js";
import type { JobSpec, Submission } from "../protocol/commands.js";

/** How a job is to be run. What is left out comes from the job's definition. */
export interface RunSettings {
  readonly name?: string;
  /** The job's own. */
  readonly options?: OptionValues;
  readonly parallelism?: number;
  /** "off" takes checkpoints only at the end, at a stop, or for a full sink. */
  readonly checkpointIntervalMs?: number | "off";
  readonly onBadRecord?: "fail" | "skip";
  /** With "off", workers measure nothing, and a status has the counts of the last checkpoint. */
  readonly metrics?: "on" | "off";
  /** Where relative paths start. Default: the current folder. */
  readonly directory?: string;
  /** Forget an earlier run under this name, instead of resuming it. */
  readonly fresh?: boolean;
  /** The folder of a savepoint to start from. */
  readonly savepoint?: string;
  /** Go on although some saved state fits no step. */
  readonly dropState?: boolean;
}

/** A job that has been built and checked. */
export interface PreparedJob extends Pick<RunSettings, "fresh" | "savepoint" | "dropState"> {
  readonly name: string;
  readonly spec: Omit<JobSpec, "bundle">;
  /** Lets the job's sources and sinks refuse it, as for a missing file or table. */
  check(): Promise<void>;
}

const DEFAULT_CHECKPOINT_INTERVAL = "1s";
/** A job's record and each probe of its workers carry its options and steps. */
const MAX_SPEC_CHARACTERS = 128 * 1024;

/** Builds the job's graph, and throws a UsageError for what cannot be right. */
export function prepareJob(definition: JobDefinition, settings: RunSettings): PreparedJob {
  const { name = definition.name, options = {}, directory = process.cwd(), onBadRecord, metrics } = settings;
  const { parallelism = definition.parallelism ?? 1, fresh, savepoint, dropState } = settings;
  const interval = settings.checkpointIntervalMs ?? definition.checkpointInterval ?? DEFAULT_CHECKPOINT_INTERVAL;
  const checkpointIntervalMs =
    interval === "off" ? undefined : toMillis(interval, "the checkpoint interval", "positive");
  checkJobName(name);
  const graph = definition.build(options);
  const topology = topologyOf(graph);
  if (planOf(topology, parallelism).tasks.length === 0) throw new UsageError("the job has no steps");
  const spec = { options, directory, topology, parallelism, checkpointIntervalMs, onBadRecord, metrics };
  if (JSON.stringify(spec).length > MAX_SPEC_CHARACTERS) {
    throw new UsageError(
      "the job's options and the names of its steps take more than 128 KB; put large values in files",
    );
  }
  const check = async (): Promise<void> => {
    for (const node of graph.nodes) {
      if (node.kind !== "operator") await (node.kind === "source" ? node.source : node.sink).check?.({ directory });
    }
  };
  return { name, spec, fresh, savepoint, dropState, check };
}

/** Puts the job's code, and its savepoint if it has one, where every worker can read them. */
export async function upload(
  { store, clock }: Ports,
  job: PreparedJob,
  code: Uint8Array,
  id: string,
): Promise<Submission> {
  const prefix = uploadPrefix(clock.now(), id);
  const savepoint = job.savepoint === undefined ? undefined : await uploadSavepoint(job.savepoint, store, prefix);
  const spec = { ...job.spec, bundle: await putBlob(store, `${prefix}.bundle`, code) };
  return { name: job.name, run: id, spec, savepoint, fresh: job.fresh === true, dropState: job.dropState === true };
}
