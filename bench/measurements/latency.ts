import { FlinkJvm } from "../harness/flink.js";
import { MillraceJob } from "../harness/millrace.js";
import { ProbeLog } from "../harness/probe-log.js";
import { median, roundCount } from "../harness/run.js";
import { delayUsOf } from "../probe/probe.js";
import { formatMs } from "../report/format.js";
import { alternate, type Measurement } from "./measurement.js";

const RATE = 100_000;

/** The delay, in milliseconds, that this share of a run's records kept within. */
function delayMs(probe: ProbeLog, share: number): number {
  const buckets = probe
    .lines("delays")
    .map((line) => line.buckets)
    .reduce((totals, counts) => totals.map((total, bucket) => total + counts[bucket]));
  let wanted = buckets.reduce((total, count) => total + count) * share;
  if (wanted === 0) throw new Error("no record reached the sink after the warm-up");
  const bucket = buckets.findIndex((count) => {
    wanted -= count;
    return wanted <= 0;
  });
  return delayUsOf(bucket) / 1000;
}

export const latency: Measurement = {
  name: "latency",
  groups: ["both"],
  async take({ rounds, seconds, flink }) {
    const count = roundCount(RATE * Math.max(1, seconds * 10));
    const onMillrace = (records: number) => async (): Promise<ProbeLog> => {
      const job = new MillraceJob("paced", records, 3, { rate: RATE });
      await job.program.succeeded();
      return job.probe;
    };
    const variants: Record<string, () => Promise<ProbeLog>> = {
      "Millrace, three workers": onMillrace(count),
      "Millrace, while its JIT warms up": onMillrace(count / 4),
    };
    if (flink) {
      const jvm = new FlinkJvm();
      const onFlink = (bufferTimeout: string, rate: number) => async (): Promise<ProbeLog> => {
        const probe = new ProbeLog();
        const settings = { "execution.buffer-timeout.interval": bufferTimeout };
        await jvm.run({ job: "paced", count, parallelism: 3, rate, settings }, "run", probe);
        return probe;
      };
      await onFlink("1ms", RATE * 3)(); // Warms the JIT.
      variants["Flink, one JVM, buffer timeout 100 ms (its default)"] = onFlink("100ms", RATE);
      variants["Flink, one JVM, buffer timeout 1 ms"] = onFlink("1ms", RATE);
    }
    const taken = await alternate(rounds, Object.values(variants));
    return {
      title: "Latency through a shuffle at 100,000 records/s, at parallelism 3",
      columns: ["Engine", "p50", "p99"],
      rows: Object.keys(variants).map((variant, index) => [
        variant,
        ...[0.5, 0.99].map((share) => formatMs(median(taken[index].map((probe) => delayMs(probe, share))))),
      ]),
    };
  },
};
