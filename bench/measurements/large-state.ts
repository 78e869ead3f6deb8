import { MillraceJob } from "../harness/millrace.js";
import { median, roundCount } from "../harness/run.js";
import { formatBytes, formatMs, formatRate } from "../report/format.js";
import type { Measurement } from "./measurement.js";

async function figuresAt(keys: number, checkpoints: number): Promise<string[]> {
  const job = new MillraceJob("many-keys", keys, 3);
  const { program, probe } = job;
  const filledAt = await program.until("every key had been read", () => {
    const reads = probe.lines("read");
    return reads.reduce((total, { records }) => total + records, 0) === keys && Math.max(...reads.map(({ at }) => at));
  });
  // The first to complete may have begun before the last keys came.
  const completed = await program.until("it had taken its checkpoints", () => {
    const since = probe.lines("checkpoint").filter(({ at }) => at > filledAt);
    return since.length > checkpoints && since;
  });
  const killedAt = Date.now();
  process.kill(probe.lines("began")[0].pid, "SIGKILL");

  const status = await job.status();
  const restored = Math.max(...status.steps.map(({ stateEntries }) => stateEntries));
  if (restored !== keys) throw new Error(`${restored} keys were restored, not ${keys}`);
  const full = status.checkpoints.filter(({ completedAt }) => completedAt > completed[0].at && completedAt < killedAt);
  const of = (field: "pauseMs" | "durationMs" | "bytes"): number => median(full.map((checkpoint) => checkpoint[field]));
  const times = [of("pauseMs"), of("durationMs"), status.startupMs!].map(formatMs);
  return [formatRate(keys), formatBytes(of("bytes")), ...times];
}

export const largeState: Measurement = {
  name: "large-state",
  groups: ["millrace"],
  async take({ rounds, scale }) {
    const rows: string[][] = [];
    for (const keys of [1e6, 1e7]) rows.push(await figuresAt(roundCount(keys * scale), rounds + 1));
    const columns = ["Keys", "Size", "Longest pause of a subtask", "Checkpoint", "Restore"];
    return { title: "Checkpoints of large state, with every key group changed, on three workers", columns, rows };
  },
};
