import { type StatefulJob, statefulJobs } from "../support/stateful-jobs.js";

/** Its state is too large to lie in a manifest, and few key groups change at a time: so checkpoints are incremental. */
export const paddedJob: StatefulJob = {
  name: "incremental-state",
  input: statefulJobs[0].input,
  build(job, sourceOf, sink) {
    job
      .from(sourceOf("left"), { time: (event) => event.time })
      .keyBy((event) => event.id % 60)
      .process<string>((context) => {
        const held = context.valueState<{ count: number; padding: string }>("held");
        return {
          onRecord() {
            const count = (held.get()?.count ?? 0) + 1;
            // Every third record empties its key, which an increment must record too.
            if (count === 3) held.clear();
            else held.set({ count, padding: "x".repeat(2000) });
            context.emit(`${context.key}:${count}`);
          },
        };
      })
      .to(sink);
  },
  expected({ left }) {
    const seen = new Map<number, number>();
    const rows = left.map(({ id }) => {
      const before = seen.get(id % 60) ?? 0;
      seen.set(id % 60, before + 1);
      return `${id % 60}:${(before % 3) + 1}`;
    });
    return rows.sort();
  },
};
