import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Client, hasEnded } from "#runtime/cluster";
import { connectNats } from "#runtime/nats";
import { millrace } from "../harness/millrace.js";
import { SCRATCH } from "../harness/scratch.js";
import { residentBytes } from "../harness/usage.js";
import { formatBytes, formatMs, formatRate } from "../report/format.js";
import { type Measurement, say } from "./measurement.js";

const JOB = "long-rides";
const WORKERS = 3;
const PERIODS = 20;
const PERIOD_MS = 60_000;
const RATE = 50_000;
const COLUMNS = ["After", "Attempt", "Read", "State entries", "Largest worker", "Manager", "NATS", "NATS storage"];

function bytesIn(folder: string): number {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return paths.reduce((sum, path) => sum + (statSync(join(folder, path), { throwIfNoEntry: false })?.size ?? 0), 0);
}

/**
 * Shows whether anything grows with time or with restarts. Two of the workers are spared throughout, so that a leak
 * in them has time to show.
 */
export const soak: Measurement = {
  name: "soak",
  groups: [],
  onRequest: true,
  async take({ scale }) {
    const store = join(SCRATCH, "soak");
    const cluster = millrace(["cluster"], { workers: WORKERS, "state-dir": store, json: true });
    await cluster.until("it was up", () => cluster.stdout.endsWith("}\n"));
    const { url, natsPid } = JSON.parse(cluster.stdout);
    await millrace(["submit", JOB], { endless: true, rate: RATE }, { NATS_URL: url }).succeeded();
    const ports = await connectNats({ url }, { name: "millrace soak" });
    const client = new Client(ports);

    /** How things stand, once the job runs in an attempt later than the one given, and has a checkpoint from it. */
    const working = (after: number) =>
      cluster.until("the job had taken a checkpoint", async () => {
        const status = await client.call("status", JOB);
        if (hasEnded(status)) throw new Error(`the job has ${status.state}: ${status.error}`);
        const saved = status.checkpoints.some(({ completedAt }) => completedAt > status.startedAt!);
        if (status.state !== "running" || status.halting || status.attempt <= after || !saved) return false;
        const workers = (await client.call("workers")).filter(({ id }) => status.workers.includes(id));
        return workers.length === WORKERS && { status, workers };
      });

    const rows: string[][] = [];
    try {
      const spared = (await working(-1)).workers.slice(1).map(({ id }) => id);
      const began = Date.now();
      let killedIn = -1;
      say(COLUMNS.join(" | "));
      for (let period = 1; period <= PERIODS; period++) {
        await sleep(Math.max(0, began + period * PERIOD_MS * scale - Date.now()));
        const { status, workers } = await working(killedIn);
        const entries = status.steps.reduce((sum, { stateEntries }) => sum + stateEntries, 0);
        const largest = Math.max(...workers.map(({ pid }) => residentBytes(pid)));
        const bytes = [largest, residentBytes(cluster.child.pid!), residentBytes(natsPid), bytesIn(store)];
        const counts = [String(status.attempt), formatRate(status.records.read), String(entries)];
        rows.push([formatMs(Date.now() - began), ...counts, ...bytes.map(formatBytes)]);
        say(rows.at(-1)!.join(" | "));

        killedIn = status.attempt;
        process.kill(workers.find(({ id }) => !spared.includes(id))!.pid, "SIGKILL");
      }
      await working(killedIn);
    } finally {
      await ports.close();
    }
    const title = `\`${JOB} --endless --rate ${RATE}\`, with a worker killed after each row (memory is resident)`;
    return { title, columns: COLUMNS, rows };
  },
};
