// The Hourly Tips lab as a user runs it, start-up and all.
import { FlinkJvm } from "../harness/flink.js";
import { millrace } from "../harness/millrace.js";
import { ProbeLog } from "../harness/probe-log.js";
import type { Program } from "../harness/program.js";
import { median, roundCount } from "../harness/run.js";
import { Usage } from "../harness/usage.js";
import { formatBytes, formatMs, formatRate } from "../report/format.js";
import { alternate, type Measurement } from "./measurement.js";

/** The lab's published result ends with this hour and driver. */
const LAST_ROW = "1577901600000,2013000072,123";
const DEFAULT_COUNT = 1079;

async function firstRow(program: Program, finished: () => Promise<void>): Promise<{ ms: number; bytes: number }> {
  const usage = new Usage(program.child.pid!);
  await finished().finally(() => usage.stop());
  if (!program.stdout.includes(LAST_ROW)) throw new Error(`the lab's last row is missing from:\n${program.stdout}`);
  await program.stop();
  return { ms: program.firstOutputAt! - program.startedAt, bytes: usage.peakBytes };
}

export const firstResult: Measurement = {
  name: "first-result",
  groups: ["both"],
  async take({ rounds, flink }) {
    const onMillrace = () => {
      const program = millrace(["run", "hourly-tips"]);
      return firstRow(program, () => program.succeeded());
    };
    const onFlink = () => {
      const jvm = new FlinkJvm();
      jvm.send("run", { job: "hourly-tips-printed", count: DEFAULT_COUNT, parallelism: 3, probe: new ProbeLog().file });
      return firstRow(jvm.program, () => jvm.done());
    };
    const taken = await alternate(rounds, flink ? [onMillrace, onFlink] : [onMillrace]);
    return {
      title: "From the command to the first row of Hourly Tips, at parallelism 3",
      columns: ["Engine", "Time", "Peak memory"],
      rows: taken.map((runs, index) => [
        ["Millrace, three workers", "Flink, one JVM"][index],
        formatMs(median(runs.map(({ ms }) => ms))),
        formatBytes(median(runs.map(({ bytes }) => bytes))),
      ]),
    };
  },
};

export const largeLab: Measurement = {
  name: "large-lab",
  groups: ["millrace"],
  async take({ scale }) {
    const count = roundCount(20_000_000 * scale);
    const program = millrace(["run", "hourly-tips"], { count });
    await program.succeeded();
    const ms = Date.now() - program.startedAt;
    return {
      title: "A long run of the lab, from the command to its exit",
      columns: ["Command", "Time", "Records/s"],
      rows: [[`\`millrace run hourly-tips --count ${count}\``, formatMs(ms), formatRate((count * 1000) / ms)]],
    };
  },
};
