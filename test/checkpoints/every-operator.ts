// The job behind the savepoints in test/fixtures. To add one for a new format, run this file with a new folder:
//   npx tsx --conditions=millrace-source test/checkpoints/every-operator.ts test/fixtures/savepoint-2
// Those that are there are never made again: they stand for what users have stored.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { defineJob } from "millrace";
import { InProcessCluster } from "#runtime/cluster";
import { type Event, statefulJobs } from "../support/stateful-jobs.js";

export const INPUT = statefulJobs[0].input(1, 60);
const HALF = 30;

/** The named jobs side by side. Their sources wait for ever at `limit`. */
export function everyOperator(rows: Record<string, string[]>, limit: number) {
  const source = (events: readonly Event[]) => ({
    name: "fixture",
    bounded: true,
    splits: () => [{ id: "all" }],
    open: (_: unknown, position = 0) => ({
      async read() {
        if (position >= limit) await new Promise(() => {});
        const values = structuredClone(events.slice(position, position + HALF));
        position += HALF;
        return { values, position, done: position >= 2 * HALF };
      },
    }),
  });
  return defineJob("every-operator", (job) => {
    for (const [name, own] of Object.entries(rows)) {
      const open = (held: string[] = []) => ({
        write: (values: string[]) => void held.push(...values),
        prepare: () => held.splice(0),
        commit: (values: string[]) => void own.push(...values),
      });
      statefulJobs
        .find((each) => each.name === name)!
        .build(job, (side) => source(INPUT[side]), { name: "list", open: () => open() });
    }
  });
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const rows = Object.fromEntries(statefulJobs.map(({ name }) => [name, []]));
  const cluster = new InProcessCluster();
  const name = await cluster.submit(everyOperator(rows, HALF), { parallelism: 2 });
  const sourcesRead = ({ steps }) => steps.every(({ kind, recordsOut }) => kind !== "source" || recordsOut === HALF);
  await cluster.client.until(name, sourcesRead);
  await cluster.client.call("stop", name, false);
  await cluster.client.until(name);
  await cluster.client.savepoint(name, process.argv[2]);
  writeFileSync(join(process.argv[2], "rows-before.json"), `${JSON.stringify(rows)}\n`);
  await cluster.close();
}
