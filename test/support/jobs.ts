// A job for tests that harm a cluster, and a plain computation of what it must write.
import { join } from "node:path";
import { expect } from "vitest";
import { committedLines } from "./processes.js";

/**
 * Reads the numbers below --count, and waits before the last ones until the file "go" exists: so a test has as
 * long as it needs for its fault, however slow the machine. Until then, each file "more-N" lets another tenth through.
 * While the file "hold-save" or "hold-commit" exists, sinks wait in that phase, and write their pid to "held".
 */
export const TOTALS_JOB = `
import { existsSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { defineJob, sum, tumbling } from "millrace";
import { fileSink } from "millrace/connectors";

const here = (name) => import.meta.dirname + "/" + name;

async function held(phase, signal) {
  if (existsSync(here("hold-" + phase))) writeFileSync(here("held"), String(process.pid));
  while (existsSync(here("hold-" + phase))) await sleep(10, undefined, { signal });
}

const numbers = (count) => ({
  name: "numbers",
  bounded: true,
  outOfOrderMs: 0,
  splits: () => [0, 1, 2, 3].map((slot) => ({ id: String(slot), slot })),
  open: ({ slot }, next = slot) => ({
    async read() {
      await sleep(5);
      let tenths = 1;
      while (existsSync(here("more-" + tenths))) tenths++;
      const limit = existsSync(here("go")) ? count : (count * Math.min(9, tenths)) / 10;
      const values = [];
      for (; next < limit && values.length < 100; next += 4) values.push(next);
      return { values, position: next, done: next >= count, watermark: next - 1 };
    },
  }),
});

function slowed(sink) {
  return {
    ...sink,
    async open(context) {
      await held("open", context.signal);
      const writer = await sink.open(context);
      const [prepare, commit] = [writer.prepare.bind(writer), writer.commit.bind(writer)];
      writer.prepare = async (id) => (await held("save", context.signal), prepare(id));
      writer.commit = async (pending, id) => (await held("commit", context.signal), commit(pending, id));
      return writer;
    },
  };
}

const options = { count: { type: "integer", default: 20000 }, output: { type: "string", default: "out" } };

export default defineJob("totals", { parallelism: 3, checkpointInterval: "50ms", options }, (job, { count, output }) => {
  job
    .from(numbers(count), { time: (n) => n })
    // MORE STEPS
    .keyBy((n) => n % 23)
    .window(tumbling(300))
    .aggregate(sum((n) => n))
    .keyBy((window) => window.key % 5)
    .process((context) => {
      const seen = context.mapState("running totals");
      return {
        onRecord({ key, start, value }) {
          seen.set(key, (seen.get(key) ?? 0) + value);
          context.emit([key, start, seen.get(key)].join(" "));
        },
      };
    })
    .to(slowed(fileSink(output, { format: String })));
});
`;

/** For each key and window, the sum of the key's numbers up to the window's end. */
export function expectedTotals(count = 20_000): string[] {
  const rows = new Map<string, number>();
  const totals = new Array(23).fill(0);
  for (let n = 0; n < count; n++) {
    totals[n % 23] += n;
    rows.set(`${n % 23} ${n - (n % 300)}`, totals[n % 23]);
  }
  return [...rows].map((row) => row.join(" ")).sort();
}

export function expectExactTotals(folder: string, output = "out"): void {
  expect(committedLines(join(folder, output)).sort()).toEqual(expectedTotals());
}
