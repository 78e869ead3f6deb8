// `shuffle` with far more input than its sink can take. The source gives up after a while, so the job ends.
import { setTimeout as sleep } from "node:timers/promises";
import { defineJob, type Sink, type Source } from "millrace";
import { SHUFFLE_KEYS, uniformFares } from "../generators/uniform-fares.js";
import { probed } from "../probe/probe.js";
import { options } from "./options.js";
import { runningTips } from "./shuffle.js";

function endingAfter<T>(source: Source<T>, ms: number): Source<T> {
  return {
    ...source,
    async open(split, position, context) {
      const reader = await source.open(split, position, context);
      const deadline = performance.now() + ms;
      return {
        read: (limit) => (performance.now() < deadline ? reader.read(limit) : { values: [], position, done: true }),
      };
    },
  };
}

function slowSink(rate: number): Sink<unknown> {
  return {
    name: "slow",
    open({ parallelism }) {
      let owedMs = 0;
      return {
        async write(rows) {
          owedMs += (rows.length * parallelism * 1000) / rate;
          const began = performance.now();
          if (owedMs >= 1) await sleep(owedMs);
          owedMs -= performance.now() - began;
        },
      };
    },
  };
}

const own = {
  rate: { type: "number", default: 30_000, help: "records a second that the sink takes, over all subtasks" },
  duration: { type: "duration", default: "10s", help: "how long the source goes on" },
} as const;

export default defineJob("slow-sink", { options: { ...options, ...own } }, (job, { count, probe, rate, duration }) => {
  const fares = endingAfter(uniformFares(count, SHUFFLE_KEYS), duration);
  runningTips(job.from(probed(fares, probe))).to(slowSink(rate));
});
