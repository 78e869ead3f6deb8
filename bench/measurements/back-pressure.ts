import type { JobStatus } from "#runtime/protocol/status";
import { type Flags, MillraceJob } from "../harness/millrace.js";
import { median, roundCount } from "../harness/run.js";
import { formatBytes, formatMs, formatRate } from "../report/format.js";
import type { Measurement } from "./measurement.js";

function checkpointTimes({ checkpoints }: JobStatus): string[] {
  const times = checkpoints.map(({ durationMs }) => durationMs);
  return [median(times), Math.max(...times)].map(formatMs);
}

/** Memory must not follow the size of the input or the speed of the sink, and a slow sink must not stall checkpoints. */
export const backPressure: Measurement = {
  name: "back-pressure",
  groups: ["millrace"],
  async take({ seconds, scale }) {
    const rows: string[][] = [];
    const run = async (label: string, name: string, count: number, flags?: Flags): Promise<number> => {
      const job = new MillraceJob(name, count, 3, flags);
      const { recordsPerSecond } = await job.finished();
      const memory = formatBytes(job.usage.peakBytesOf("worker"));
      rows.push([label, formatRate(recordsPerSecond), memory, ...checkpointTimes(await job.status())]);
      return recordsPerSecond;
    };
    const count = roundCount(3_000_000 * scale);
    await run(`${formatRate(count)} records`, "shuffle", count);
    const rate = await run(`${formatRate(count * 10)} records`, "shuffle", count * 10);
    const slow = { rate: Math.ceil(rate / 100), duration: `${Math.ceil(Math.max(1, seconds) * 4000)}ms` };
    await run("A sink 100 times slower", "slow-sink", count * 10, slow);
    const columns = ["Run", "Records/s", "Largest worker, resident", "Checkpoint: median", "Checkpoint: longest"];
    return { title: "Memory and checkpoints of `shuffle`, on three workers", columns, rows };
  },
};
