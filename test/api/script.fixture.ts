import fc from "fast-check";
import { harness } from "millrace/testing";

/** The same cases on every run. Set SEED and RUNS to look further. */
export function seeded(runs) {
  return { seed: Number(process.env.SEED ?? 20200101), numRuns: Number(process.env.RUNS ?? runs) };
}

const key = fc.constantFrom("a", "a", "b", 7, ["x", 1]);
const parallelism = fc.integer({ min: 1, max: 4 });

/** Random disorder around a time that starts before 1970 and drifts forward, with watermarks and restores in between. */
export function scripts(inputs = 1) {
  const record = fc.record({ key, drift: fc.nat(4), behind: fc.oneof(fc.nat(5), fc.nat(30)), gap: fc.nat(9) });
  const input = fc.nat(inputs - 1);
  const move = fc.oneof(
    { weight: 6, arbitrary: fc.record({ input, records: fc.array(record, { minLength: 1, maxLength: 3 }) }) },
    { weight: 3 * inputs, arbitrary: fc.record({ input, lag: fc.integer({ min: -6, max: 10 }) }) },
    { weight: 1, arbitrary: fc.record({ restore: parallelism }) },
  );
  return fc.array(move, { maxLength: 40, size: "max" }).map((moves) => {
    let now = -20;
    let id = 0;
    return moves.map(({ input, records, lag, restore }) => {
      if (restore) return { restore };
      if (!records) return { input, watermark: now - lag };
      const batch = records.map(({ key, drift, behind, gap }) => {
        now += drift;
        return { value: { id: ++id, key, time: now - behind, gap: gap + 1 }, time: now - behind };
      });
      return { input, batch };
    });
  });
}

export const deployments = fc.record({ parallelism, preAggregate: fc.boolean() });

/** Rows in a form that does not depend on their order. */
export function bag(rows) {
  return rows.map((row) => JSON.stringify(row)).sort();
}

/** Plays a script and then ends the job. Gives what the first output emitted in each step, the end included. */
export async function observe(steps, settings, script) {
  const job = await harness(steps, settings);
  const perStep = [];
  for (const step of [...script, undefined]) {
    const from = job.emitted.length;
    await (step ? job.play([step]) : job.end());
    const records = job.emitted.slice(from).filter((event) => event.output === 0 && "value" in event);
    perStep.push(bag(records.map(({ value, time }) => [time, value])));
  }
  return { job, perStep };
}

/** Plays a script to a model with `record(value, input, W, emit)` and `advance(W, emit)`, and gives what `observe` should. */
export function predict(model, script, inputs = 1) {
  const watermarks = new Array(inputs).fill(-Infinity);
  return [...script, { end: true }].map((step) => {
    const rows = [];
    const emit = (time, value) => rows.push([time, value]);
    if (step.end) watermarks.fill(Infinity);
    if ("watermark" in step) watermarks[step.input] = Math.max(watermarks[step.input], step.watermark);
    const watermark = Math.min(...watermarks);
    for (const { value } of step.batch ?? []) model.record(value, step.input, watermark, emit);
    model.advance(watermark, emit);
    return bag(rows);
  });
}
