import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { Client, hasEnded, type JobStatus } from "#runtime/cluster";
import { connectNats } from "#runtime/nats";
import { millrace } from "../harness/millrace.js";
import { SCRATCH } from "../harness/scratch.js";
import { residentBytes } from "../harness/usage.js";
import { formatBytes, formatMs, formatRate } from "../report/format.js";
import { type Measurement, say } from "./measurement.js";

const JOB = "long-rides";
const PERIODS = 20;
const PERIOD_MS = 60_000;
const RATE = 50_000;
const COLUMNS = ["After", "Attempt", "Read", "State entries", "Largest worker", "Manager", "NATS", "NATS storage"];

function bytesIn(folder: string): number {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" });
  return paths.reduce((sum, path) => sum + (statSync(join(folder, path), { throwIfNoEntry: false })?.size ?? 0), 0);
}

/**
 * Shows whether anything grows with time or with restarts. It is always the newest worker that is killed, so the other
 * two live through the whole run, and a leak in them has time to show.
 */
export const soak: Measurement = {
  name: "soak",
  groups: [],
  onRequest: true,
  async take({ scale }) {
    const store = join(SCRATCH, "soak");
    const cluster = millrace(["cluster"], { workers: 3, "state-dir": store, json: true });
    await cluster.until("it was up", () => cluster.stdout.endsWith("}\n"));
    const { url, natsPid } = JSON.parse(cluster.stdout);
    await millrace(["submit", JOB], { endless: true, rate: RATE }, { NATS_URL: url }).succeeded();
    const ports = await connectNats({ url }, { name: "millrace soak" });
    const client = new Client(ports);

    /** The job's status, once it has completed a checkpoint in an attempt later than the one given. */
    const working = (after: number): Promise<JobStatus> =>
      cluster.until("the job had taken a checkpoint", async () => {
        const status = await client.call("status", JOB);
        if (hasEnded(status)) throw new Error(`the job has ${status.state}: ${status.error}`);
        const saved = status.checkpoints.some(({ completedAt }) => completedAt > status.startedAt!);
        return status.state === "running" && status.attempt > after && saved && status;
      });

    const rows: string[][] = [];
    try {
      let { attempt } = await working(-1);
      const began = Date.now();
      const survivors = (await client.call("workers")).slice(0, 2).map(({ id }) => id);
      say(COLUMNS.join(" | "));
      for (let period = 1; period <= PERIODS; period++) {
        await sleep(Math.max(0, began + period * PERIOD_MS * scale - Date.now()));
        const [status, workers] = await Promise.all([client.call("status", JOB), client.call("workers")]);
        const entries = status.steps.reduce((sum, { stateEntries }) => sum + stateEntries, 0);
        const largest = Math.max(...workers.map(({ pid }) => residentBytes(pid)));
        const bytes = [largest, residentBytes(cluster.child.pid!), residentBytes(natsPid), bytesIn(store)];
        const counts = [String(status.attempt), formatRate(status.records.read), String(entries)];
        rows.push([formatMs(Date.now() - began), ...counts, ...bytes.map(formatBytes)]);
        say(rows.at(-1)!.join(" | "));

        // A new worker may have been given no share of the job yet, and killing it would then restart nothing.
        const busy = workers.filter(({ jobs }) => jobs.length > 0);
        const victim = busy.findLast(({ id }) => !survivors.includes(id)) ?? busy.at(-1)!;
        process.kill(victim.pid, "SIGKILL");
        ({ attempt } = await working(Math.max(attempt, status.attempt)));
      }
    } finally {
      await ports.close();
    }
    const title = `\`${JOB} --endless --rate ${RATE}\`, with a worker killed after each row (memory is resident)`;
    return { title, columns: COLUMNS, rows };
  },
};
