import { fromArray } from "millrace";
import { runJob } from "millrace/testing";
import { expect, test } from "vitest";

test("a source of small records does not run ahead of one of large records in its thread", async () => {
  const ids = Array.from({ length: 100_000 }, (_, id) => id);
  let [waiting, mostWaiting] = [0, 0];
  const { output: pairs } = await runJob(
    (job) => {
      const side = (text: string) =>
        job
          .from(fromArray(ids), { time: (id) => id, outOfOrder: 0 })
          .map((id) => ({ id, text }))
          .keyBy(({ id }) => id);
      return side("")
        .connect(side("x".repeat(200)))
        .process((context) => {
          const seen = context.valueState("seen");
          const meet = ({ id }) => {
            waiting += seen.get() ? -1 : 1;
            mostWaiting = Math.max(mostWaiting, waiting);
            if (!seen.get()) return seen.set(true);
            seen.clear();
            context.emit(id);
          };
          return { onLeft: meet, onRight: meet };
        });
    },
    { parallelism: 1 },
  );
  expect(pairs).toHaveLength(ids.length);
  // A few chunks. Alignment across threads alone would let 50,000 wait.
  expect(mostWaiting).toBeLessThan(10_000);
});
