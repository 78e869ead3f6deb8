import { FatalError, type GraphNode, type JobDefinition, type Sink } from "#runtime";
import { InProcessCluster, type JobStatus, type LogEntry } from "#runtime/cluster";
import type { Job } from "../job/job.js";
import { type BuildSettings, graphOf, type Lists, type Outputs, type RecordsOf } from "./subject.js";

export interface RunJobSettings extends BuildSettings {
  /** Also write to the job's own sinks. */
  readonly keepSinks?: boolean;
  /** After a throw, restart from the last checkpoint as a cluster would, instead of rejecting at once. */
  readonly restart?: boolean;
}

export interface JobResult<Out extends readonly unknown[]> {
  /** The records of each returned stream, or of each sink in the order the job added them. */
  readonly outputs: Lists<Out>;
  /** The first of those. */
  readonly output: Out[0][];
  /** The lines that kept sinks printed. */
  readonly printed: string[];
  readonly warnings: string[];
  /** The total over all steps and subtasks. Late records count in "late", and bad ones in "bad". */
  counter(name: string): number;
}

/** Runs a bounded job to its end in this thread, on the real manager and a real worker, and gives what reached its sinks. */
export function runJob<Out extends Outputs>(
  steps: (job: Job) => Out,
  settings?: RunJobSettings,
): Promise<JobResult<RecordsOf<Out>>>;
export function runJob(job: JobDefinition, settings?: RunJobSettings): Promise<JobResult<unknown[]>>;
export async function runJob(
  subject: JobDefinition | ((job: Job) => unknown),
  settings: RunJobSettings = {},
): Promise<JobResult<unknown[]>> {
  const outputs: unknown[][] = [];
  const nodes = graphOf(subject, settings).nodes.flatMap((node): GraphNode[] => {
    if (node.kind !== "sink") return [node];
    const records: unknown[] = [];
    outputs.push(records);
    const collector = { ...node, id: `${node.id}_collect`, sink: collecting(records) };
    return settings.keepSinks ? [node, collector] : [collector];
  });
  const { parallelism, checkpointInterval } = typeof subject === "function" ? ({} as JobDefinition) : subject;
  const definition = { name: "test", parallelism, checkpointInterval, options: {}, build: () => ({ nodes }) };

  const log: LogEntry[] = [];
  const cluster = new InProcessCluster({ output: (entry) => void log.push(entry) });
  let status: JobStatus;
  try {
    const name = await cluster.submit(definition, { parallelism: settings.parallelism });
    status = await cluster.client.until(name, ({ failures }) => !settings.restart && failures.length > 0);
  } finally {
    await cluster.close();
  }
  const failure = status.error ?? (settings.restart ? undefined : status.failures[0]?.message);
  if (failure !== undefined) throw new FatalError(failure);

  const textsOf = (wanted: LogEntry["kind"]): string[] =>
    log.flatMap(({ kind, text }) => (kind === wanted ? text : []));
  return {
    outputs,
    output: outputs[0],
    printed: textsOf("print").join("").split("\n").slice(0, -1),
    warnings: textsOf("warning"),
    counter: (name) =>
      status.steps.reduce((total, { counters }) => total + (Object.hasOwn(counters, name) ? counters[name] : 0), 0),
  };
}

/** An exactly-once sink into an array. */
function collecting(records: unknown[]): Sink<unknown, unknown[]> {
  const markers = new Map<number, number>();
  return {
    name: "collect",
    open() {
      const held: unknown[] = [];
      return {
        write(values) {
          for (const value of values) held.push(value);
        },
        prepare: () => held.splice(0),
        commit(pending, { writer, checkpoint }) {
          if (checkpoint <= (markers.get(writer) ?? 0)) return;
          markers.set(writer, checkpoint);
          for (const value of pending) records.push(value);
        },
      };
    },
  };
}
