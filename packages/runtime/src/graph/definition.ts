import type { Duration } from "../duration.js";
import type { JobGraph } from "./graph.js";

/** What a job's file exports. The submitter and every worker build the graph from it, with the same options. */
export interface JobDefinition {
  readonly name: string;
  readonly description?: string;
  /** Used unless the command line says otherwise. */
  readonly parallelism?: number;
  readonly checkpointInterval?: Duration;
  /** The job's own options, by camelCase name: `outOfOrder` becomes the flag `--out-of-order`. */
  readonly options: Readonly<Record<string, OptionSpec>>;
  /** Fills in defaults and builds the graph. Throws a UsageError for options or a job that cannot be right. */
  build(options: OptionValues): JobGraph;
}

export interface OptionSpec {
  /** A list of strings means one of them. A duration reaches the job as milliseconds. */
  readonly type: "string" | "number" | "integer" | "boolean" | "duration" | readonly string[];
  /** Shown by `--help`. */
  readonly help?: string;
  readonly default?: string | number | boolean;
  readonly required?: boolean;
  /** An environment variable that stands in for the flag. The command line reads it, so workers need not have it. */
  readonly env?: string;
  /** The least value of a number, integer or duration. */
  readonly min?: number;
}

/** Options as given: typed values, or the text of flags. */
export type OptionValues = Readonly<Record<string, string | number | boolean | undefined>>;
