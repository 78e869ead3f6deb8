import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { classpathOf, FLINK_JVM_OPTIONS } from "../jvm/maven.js";
import { ProbeLog } from "./probe-log.js";
import { Program } from "./program.js";
import { type Run, runOf } from "./run.js";
import { SCRATCH } from "./scratch.js";
import { Usage } from "./usage.js";

export type Settings = Readonly<Record<string, string | number | boolean>>;

/** Request.java says what these mean. */
export interface Request {
  readonly job: string;
  readonly count: number;
  readonly parallelism: number;
  readonly probe?: string;
  readonly sql?: string;
  readonly rate?: number;
  readonly settings?: Settings;
}

const LOOPBACK = "127.0.0.1";

/** What every Flink job runs with. docs/performance.md gives the reasons. */
const SETTINGS: Settings = {
  "execution.checkpointing.interval": "1s",
  "execution.checkpointing.dir": pathToFileURL(join(SCRATCH, "flink-checkpoints")).href,
  "state.backend.type": "hashmap",
  "pipeline.object-reuse": true,
  "pipeline.generic-types": false,
  "pipeline.auto-watermark-interval": "20ms",
  "table.optimizer.agg-phase-strategy": "TWO_PHASE",
  "table.local-time-zone": "UTC",
  "taskmanager.memory.managed.size": "384m",
  "taskmanager.numberOfTaskSlots": 3,
  "jobmanager.rpc.address": LOOPBACK,
  "jobmanager.bind-host": LOOPBACK,
  "taskmanager.host": LOOPBACK,
  "taskmanager.bind-host": LOOPBACK,
  "rest.address": LOOPBACK,
  "rest.bind-address": LOOPBACK,
  "security.delegation.tokens.enabled": false,
};

/** The throughput collector, with room to spare: on few cores it costs Flink less than the default one. */
export const FOR_THROUGHPUT = ["-XX:+UseParallelGC", "-Xms1g", "-Xmx3g"];

/** A JVM that runs Main.java. */
export class FlinkJvm {
  readonly program: Program;

  constructor(jvmOptions: readonly string[] = []) {
    const options = [...FLINK_JVM_OPTIONS, ...jvmOptions, `-Djava.io.tmpdir=${SCRATCH}`];
    this.program = new Program("Flink", "java", [...options, "-cp", classpathOf("flink"), "millrace.bench.Main"]);
  }

  send(command: "run" | "generate" | "jobmanager" | "taskmanager" | "submit", request: Request): void {
    this.program.stdout = "";
    const settings = { ...SETTINGS, ...request.settings };
    this.program.child.stdin.write(`${command} ${JSON.stringify({ ...request, settings })}\n`);
  }

  async done(): Promise<void> {
    await this.program.until("it was done", () => this.program.stdout.endsWith("done\n"));
  }

  /** Runs a bounded job to its end. A restart would spoil the figures, so a failure is final. */
  async run(request: Request, command: "run" | "generate" = "run", probe = new ProbeLog()): Promise<Run> {
    const usage = new Usage(this.program.child.pid!);
    const settings = { "restart-strategy.type": "none", ...request.settings };
    this.send(command, { ...request, probe: probe.file, settings });
    await this.done();
    return runOf(request.count, probe, usage);
  }
}
