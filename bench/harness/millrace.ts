import { fileURLToPath } from "node:url";
import type { JobStatus } from "#runtime/protocol/status";
import { ProbeLog } from "./probe-log.js";
import { Program } from "./program.js";
import { type Run, runOf } from "./run.js";
import { Usage } from "./usage.js";

const pathOf = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** Every run starts new processes, whose JIT has yet to warm up. */
const WARM_UP_SHARE = 0.6;

/** Flags by their names, without the dashes. */
export type Flags = Readonly<Record<string, string | number | true>>;

/** Starts the command line that users have. */
export function millrace(command: readonly string[], flags: Flags = {}, environment?: NodeJS.ProcessEnv): Program {
  const given = Object.entries(flags).flatMap(([name, value]) => [
    `--${name}`,
    ...(value === true ? [] : [`${value}`]),
  ]);
  const args = [...command, ...given];
  const bin = pathOf("../../bin/millrace.js");
  return new Program(`millrace ${args.join(" ")}`, process.execPath, [bin, ...args], environment);
}

export const jobFile = (job: string): string => pathOf(`../jobs/${job}.ts`);

/** A job of bench/jobs on a cluster of its own, with a worker process for each subtask and a checkpoint each second. */
export class MillraceJob {
  readonly probe = new ProbeLog();
  readonly program: Program;
  readonly usage: Usage;

  constructor(
    job: string,
    private readonly count: number,
    parallelism: number,
    flags: Flags = {},
    environment?: NodeJS.ProcessEnv,
  ) {
    const standard = { parallelism, workers: parallelism, "checkpoint-interval": "1s", count, probe: this.probe.file };
    this.program = millrace(["run", jobFile(job)], { ...standard, json: true, ...flags }, environment);
    this.usage = new Usage(this.program.child.pid!);
  }

  async finished(): Promise<Run> {
    await this.program.succeeded();
    return runOf(this.count, this.probe, this.usage, WARM_UP_SHARE);
  }

  /** The job's final status, which `--json` makes the last line on stderr. */
  async status(): Promise<JobStatus> {
    await this.program.succeeded();
    this.usage.stop();
    return JSON.parse(this.program.stderr.trimEnd().split("\n").at(-1)!);
  }
}

/** Runs a generator or a plain loop of jobs/no-engine.ts, in a process of its own. */
export async function runWithoutEngine(name: string, count: number): Promise<Run> {
  const probe = new ProbeLog();
  const args = [...process.execArgv, jobFile("no-engine"), name, String(count), probe.file];
  const program = new Program(`${name} with no engine`, process.execPath, args);
  const usage = new Usage(program.child.pid!);
  await program.succeeded();
  return runOf(count, probe, usage);
}
