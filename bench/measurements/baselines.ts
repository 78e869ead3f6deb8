// What the engines' rates are to be read against: the generators alone, plain loops, and Millrace with a feature off.
import { setTimeout as sleep } from "node:timers/promises";
import { webFiles } from "../generators/web-files.js";
import { FlinkJvm, FOR_THROUGHPUT } from "../harness/flink.js";
import { type Flags, MillraceJob, runWithoutEngine } from "../harness/millrace.js";
import { Checksums, median, type Run, roundCount, Sizer } from "../harness/run.js";
import { SCRATCH } from "../harness/scratch.js";
import { formatRate, formatShare } from "../report/format.js";
import { alternate, type Effort, type Measurement } from "./measurement.js";
import { runOnMillrace } from "./throughput.js";
import { WEB_TRAFFIC } from "./workloads.js";

type Runner = (count: number) => Promise<Run>;

const rateOf = (runs: readonly Run[]): number => median(runs.map((run) => run.recordsPerSecond));

/** The median rates of several ways to the same answer. All get the size that suits the first. */
async function ratesOf(effort: Effort, firstCount: number, runners: readonly Runner[]): Promise<number[]> {
  const sizer = new Sizer(roundCount(firstCount * effort.scale), effort.seconds);
  const checksums = new Checksums();
  const takers = runners.map((run, index) => async () => {
    const done = await (index === 0 ? sizer.measure(run) : run(sizer.count));
    checksums.check(`variant ${index + 1}`, done);
    return done;
  });
  return (await alternate(effort.rounds, takers)).map(rateOf);
}

function onThreeWorkers(job: string, flags?: Flags): Runner {
  return (count) => new MillraceJob(job, count, 3, flags).finished();
}

const GENERATORS = [
  { name: "uniform-fares", feeds: "shuffle, window-dense, sliding, sessions", count: 50_000_000 },
  { name: "taxi-fares", feeds: "hourly-tips, rides-and-fares", count: 8_000_000 },
  { name: "taxi-rides", feeds: "long-rides, rides-and-fares", count: 3_000_000 },
  { name: "nexmark-bids", feeds: "Nexmark", count: 15_000_000 },
];

export const generators: Measurement = {
  name: "generators",
  groups: ["both"],
  async take({ scale, flink }) {
    const rows: string[][] = [];
    for (const { name, feeds, count: fullCount } of GENERATORS) {
      const count = roundCount(fullCount * scale);
      const takers = [() => runWithoutEngine(name, count)];
      if (flink) takers.push(() => generateInJava(name, count));
      const [node, java = []] = await alternate(1, takers);
      rows.push([name, feeds, formatRate(rateOf(node)), formatRate(rateOf(java))]);
    }
    const columns = ["Generator", "Feeds", "TypeScript", "Java"];
    return { title: "The generators alone, on one thread (records/s)", columns, rows };
  },
};

async function generateInJava(job: string, count: number): Promise<Run> {
  const jvm = new FlinkJvm(FOR_THROUGHPUT);
  return jvm.run({ job, count, parallelism: 1 }, "generate").finally(() => jvm.program.stop());
}

export const plainLoops: Measurement = {
  name: "plain-loops",
  groups: ["millrace"],
  async take(effort) {
    const rows: string[][] = [];
    for (const [name, firstCount] of Object.entries({ shuffle: 10_000_000, "window-dense": 50_000_000 })) {
      const runners = [onThreeWorkers(name), (count: number) => runWithoutEngine(name, count)];
      const [engine, loop] = await ratesOf(effort, firstCount, runners);
      rows.push([name, formatRate(engine), formatRate(loop), formatShare(engine / loop)]);
    }
    const columns = ["Workload", "Three workers", "Plain loop", "Share"];
    return { title: "Millrace beside a single-threaded loop (records/s)", columns, rows };
  },
};

/** `shuffle` while its metrics are fetched each second, which is many times as often as Prometheus would. */
async function scrapedShuffle(count: number): Promise<Run> {
  const job = new MillraceJob("shuffle", count, 3, { ui: true });
  const { program } = job;
  const address = await program.until(
    "it gave its address",
    () => /http:\/\/127\.0\.0\.1:\d+/.exec(program.stderr)?.[0],
  );
  let scrapes = 0;
  for (; !program.ended; await Promise.race([sleep(1000), program.succeeded()])) {
    // The server goes away when the job ends, perhaps during a request.
    const page = await fetch(`${address}/metrics`)
      .then((response) => (response.ok ? response.text() : ""))
      .catch(() => "");
    if (page !== "") scrapes++;
  }
  if (scrapes === 0) throw new Error(`${address}/metrics never answered`);
  return job.finished();
}

function cost(name: string, title: string, firstCount: number, variants: Record<string, Runner>): Measurement {
  return {
    name,
    groups: ["millrace"],
    async take(effort) {
      const rates = await ratesOf(effort, firstCount, Object.values(variants));
      const rows = Object.keys(variants).map((variant, index) => [
        variant,
        formatRate(rates[index]),
        formatShare(rates[index] / rates[0]),
      ]);
      return { title, columns: ["Three workers", "Records/s", "Share"], rows };
    },
  };
}

export const costs: Measurement[] = [
  cost("checkpoint-cost", "What checkpoints cost `shuffle`", 10_000_000, {
    "No checkpoints": onThreeWorkers("shuffle", { "checkpoint-interval": "off" }),
    "One each second": onThreeWorkers("shuffle"),
  }),
  cost("metrics-cost", "What metrics cost `shuffle`", 10_000_000, {
    "Metrics off": onThreeWorkers("shuffle", { metrics: "off" }),
    "Metrics and diagnosis on, /metrics fetched each second": scrapedShuffle,
  }),
  cost("sql-cost", "What SQL costs `web-traffic`", 3_000_000, {
    "Stream API": (count) => onThreeWorkers("web-traffic-stream", { events: webFiles(SCRATCH, count) })(count),
    SQL: (count) => runOnMillrace(WEB_TRAFFIC, count, 3),
  }),
];
