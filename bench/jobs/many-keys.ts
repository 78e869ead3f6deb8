// Gives `--count` keys a number each, and keeps changing some in every key group, so that each checkpoint writes them
// all. It ends as soon as it has been restored.
import { defineJob, type Source } from "millrace";
import { numbered } from "#labs/generator";
import type { Fare } from "#labs/taxi/records";
import { pacedFares } from "../generators/uniform-fares.js";
import { Probe, probed } from "../probe/probe.js";
import { delays } from "../probe/sinks.js";
import { options } from "./options.js";

const CHANGES_PER_SECOND = 10_000;

function changes(probe: string): Source<Fare> {
  const fares = pacedFares(CHANGES_PER_SECOND * 900, CHANGES_PER_SECOND);
  return {
    ...fares,
    async open(split, position, context) {
      if (position !== undefined) return { read: () => ({ values: [], position, done: true }) };
      const reader = await fares.open(split, position, context);
      const report = () => new Probe(probe).append({ kind: "checkpoint", at: Date.now() });
      return { ...reader, committed: context.subtask === 0 ? report : undefined };
    },
  };
}

export default defineJob("many-keys", { options }, (job, { count, probe }) => {
  const keys = numbered("keys", count, 0, (id) => id);
  job
    .from(probed(keys, probe))
    .keyBy((id) => id)
    .connect(job.from(changes(probe)).keyBy((fare) => 1 + (fare.rideId % count)))
    .process<Fare>((context) => {
      const total = context.valueState<number>("total");
      return {
        onLeft: (id) => total.set(id),
        onRight(fare) {
          total.set((total.get() ?? 0) + fare.tip);
          context.emit(fare);
        },
      };
    })
    .to(delays(probe, 1));
});
