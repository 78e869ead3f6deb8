import fc from "fast-check";
import { sum } from "millrace";
import { expect, test } from "vitest";
import { bag, deployments, observe, predict, scripts, seeded } from "./script.fixture.js";
import { windowModel } from "./window-model.fixture.js";
import { latenesses, shapes } from "./window-shapes.fixture.js";

const ascending = (ids) => ids.toSorted((a, b) => a - b);

/** It changes its arguments wherever it may, so an accumulator that is shared by mistake shows. */
const collect = {
  create: () => [],
  add(ids, row) {
    ids.push(row.id);
    return ids;
  },
  merge(first, second) {
    first.push(...second.splice(0));
    return first;
  },
  result: (ids) => ascending(ids.splice(0)),
};

/** Each way to compute a window, and what it should give for the ids of its records. */
const computations = {
  sum: [(windows) => windows.aggregate(sum((row) => row.id ** 2)), (ids) => ids.reduce((n, id) => n + id ** 2, 0)],
  merging: [(windows) => windows.aggregate(collect), ascending],
  ordered: [(windows) => windows.aggregate({ ...collect, ordered: true }), ascending],
  reduce: [
    (windows) =>
      windows.reduce(
        (a, b) => Object.assign(a, { id: a.id + b.id }),
        (row, window) => [{ ...window, value: row.id }],
      ),
    (ids) => ids.reduce((a, b) => a + b),
  ],
  process: [
    (windows) =>
      windows.process((rows, window) => [{ ...window, value: ascending(rows.splice(0).map(({ id }) => id)) }]),
    ascending,
  ],
};

const variations = fc.record({
  lateness: latenesses,
  computation: fc.constantFrom("sum", "merging", ...Object.keys(computations)),
  readLate: fc.constantFrom(false, false, true),
  // Several subtasks then feed the window, each with its own pre-aggregation.
  spread: fc.boolean(),
});

test.each(Object.keys(shapes))("%s windows emit what the model does, step by step", async (kind) => {
  const property = fc.asyncProperty(shapes[kind], variations, deployments, scripts(), async (...given) => {
    const [shape, { lateness, computation, readLate, spread }, deployment, batched] = given;
    // Records that are dealt out together may overtake one another, which changes what late firings hold.
    const script = spread
      ? batched.flatMap((step) => step.batch?.map((one) => ({ ...step, batch: [one] })) ?? step)
      : batched;
    const [compute, expected] = computations[computation];
    const steps = (input) => {
      const keyed = (spread ? input.rebalance().map((row) => row) : input).keyBy((row) => row.key);
      const results = compute(keyed.window(shape.assigner, { allowedLateness: lateness }));
      return readLate ? [results, results.late()] : results;
    };
    const model = windowModel({ ...shape, lateness }, ({ key, start, end, records }) => [
      { key, start, end, value: expected(records.map(({ id }) => id)) },
    ]);

    const { job, perStep } = await observe(steps, deployment, script);
    expect(perStep).toEqual(predict(model, script));
    expect(job.counter("late")).toBe(model.late.length);
    if (readLate) expect(bag(job.outputs[1].map(({ id }) => id))).toEqual(bag(model.late));
    expect(job.stateSize).toBe(0);
  });
  await fc.assert(property, seeded(kind === "sliding" ? 150 : 60));
});

test("count windows emit each key's last records", async () => {
  const records = fc.integer({ min: 1, max: 5 });
  const property = fc.asyncProperty(
    records,
    records,
    deployments,
    scripts(),
    async (size, slide, deployment, script) => {
      const seen = [];
      const model = {
        record(value, _input, _watermark, emit) {
          seen.push(value);
          const ids = seen.filter(({ key }) => String(key) === String(value.key)).map(({ id }) => id);
          if (ids.length % slide === 0) emit(value.time, { key: value.key, value: ids.slice(-size) });
        },
        advance() {},
      };
      const steps = (input) =>
        input
          .keyBy((row) => row.key)
          .countWindow(size, slide)
          .aggregate(collect);
      expect((await observe(steps, deployment, script)).perStep).toEqual(predict(model, script));
    },
  );
  await fc.assert(property, seeded(30));
});

test("windows in processing time emit what the model does for the times of arrival", async () => {
  const shape = fc.oneof(...Object.values(shapes));
  const property = fc.asyncProperty(shape, deployments, scripts(), async (shape, deployment, events) => {
    // The clock moves where the watermark would have. A millisecond is over once the clock has left it.
    let now = 0;
    const script = [];
    const modelled = events.map((step) => {
      if ("watermark" in step) {
        const advanceClock = Math.abs(step.watermark) % 9;
        now += advanceClock;
        script.push({ advanceClock });
        return { input: 0, watermark: now - 1 };
      }
      script.push(step);
      return step.batch
        ? { ...step, batch: step.batch.map(({ value }) => ({ value: { ...value, time: now } })) }
        : step;
    });
    const model = windowModel({ ...shape, lateness: 0 }, ({ key, start, end, records }) => [
      { key, start, end, value: ascending(records.map(({ id }) => id)) },
    ]);
    const steps = (input) =>
      input
        .keyBy((row) => row.key)
        .window(shape.assigner, { time: "processing" })
        .aggregate(collect);
    const { job, perStep } = await observe(steps, deployment, script);
    expect(perStep).toEqual(predict(model, modelled));
    expect(job.stateSize).toBe(0);
  });
  await fc.assert(property, seeded(50));
});

test("early results show every open window, and leave the final ones as they were", async () => {
  const shape = fc.oneof(...Object.values(shapes));
  const property = fc.asyncProperty(
    shape,
    latenesses,
    deployments,
    scripts(),
    async (shape, lateness, deployment, events) => {
      const script = events.flatMap((step, i) => (i % 4 === 3 ? [step, { advanceClock: 100 }] : [step]));
      const rows = ({ key, start, end, records }) => [
        { key, start, end, value: ascending(records.map(({ id }) => id)) },
      ];
      const expected = predict(windowModel({ ...shape, lateness }, rows), script);
      script.forEach((step, i) => {
        if (!step.advanceClock) return;
        // What is open is what would fire if the input ended here.
        const early = (window) => rows(window).map((row) => ({ ...row, early: true }));
        expected[i] = predict(windowModel({ ...shape, lateness }, early), script.slice(0, i)).at(-1);
      });
      const settings = { allowedLateness: lateness, earlyEvery: 100 };
      const steps = (input) =>
        input
          .keyBy((row) => row.key)
          .window(shape.assigner, settings)
          .aggregate(collect);
      expect((await observe(steps, deployment, script)).perStep).toEqual(expected);
    },
  );
  await fc.assert(property, seeded(40));
});
