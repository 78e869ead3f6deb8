import fc from "fast-check";
import { expect, test } from "vitest";
import { bag, deployments, observe, predict, scripts, seeded } from "./script.fixture.js";
import { windowModel } from "./window-model.fixture.js";
import { latenesses, shapes } from "./window-shapes.fixture.js";

const keyOf = (row) => row.key;
const conditions = fc.constantFrom(undefined, (left, right) => (left.id + right.id) % 3 !== 0);

/** A nested-loop join: the pairs of records, with null for a missing partner. */
function pairsOf(records, type, matches) {
  const [lefts, rights] = [0, 1].map((input) => records.filter((record) => record.input === input));
  const pairs = lefts.flatMap((left) => rights.filter((right) => matches(left, right)).map((right) => [left, right]));
  const alone = (record) => !pairs.some((pair) => pair.includes(record));
  return [
    ...pairs,
    ...(type === "left" || type === "full" ? lefts.filter(alone).map((left) => [left, null]) : []),
    ...(type === "right" || type === "full" ? rights.filter(alone).map((right) => [null, right]) : []),
  ];
}

const withIds = (joined) => [
  joined.map((row) => ({ ...row, left: row.left?.id, right: row.right?.id })),
  joined.late().map(({ value }) => value.id),
];

test.each(["inner", "left", "right", "full"])("a %s interval join equals a nested loop", async (type) => {
  const bound = fc.integer({ min: -10, max: 10 });
  const property = fc.asyncProperty(
    bound,
    bound,
    conditions,
    deployments,
    scripts(2),
    async (a, b, on, deployment, script) => {
      const [lower, upper] = [Math.min(a, b), Math.max(a, b)];
      const kept = [];
      const late = [];
      const record = (value, input, watermark) =>
        value.time < watermark ? late.push(value.id) : kept.push({ ...value, input, watermark });
      predict({ record, advance() {} }, script, 2);
      const pairs = pairsOf(
        kept,
        type,
        (left, right) =>
          String(left.key) === String(right.key) &&
          left.time + lower <= right.time &&
          right.time <= left.time + upper &&
          (on?.(left, right) ?? true),
      );
      const expected = pairs.map(([left, right]) => [
        Math.max(left?.time ?? -Infinity, right?.time ?? -Infinity),
        { key: (left ?? right).key, left: left?.id, right: right?.id },
      ]);

      const steps = (left, right) =>
        withIds(left.keyBy(keyOf).intervalJoin(right.keyBy(keyOf), { lower, upper, type, on }));
      const { job, perStep } = await observe(steps, deployment, script);
      expect(perStep.flat().sort()).toEqual(bag(expected));
      expect(bag(job.outputs[1])).toEqual(bag(late));
      expect(job.stateSize).toBe(0);

      // No result is behind a watermark that left before it, unless its record was when it came.
      let passed = -Infinity;
      for (const { watermark, value, time } of job.emitted.filter(({ output }) => output === 0)) {
        if (watermark !== undefined) passed = watermark;
        else if (time <= passed)
          expect(kept.find(({ id }) => id === Math.max(value.left ?? 0, value.right ?? 0)).watermark).toBe(time);
      }
    },
  );
  await fc.assert(property, seeded(30));
});

test.each(["inner", "left", "right", "full"])("a %s window join equals a nested loop in each window", async (type) => {
  const shape = fc.oneof(...Object.values(shapes));
  const property = fc.asyncProperty(shape, latenesses, conditions, deployments, scripts(2), async (...given) => {
    const [shape, lateness, on, deployment, script] = given;
    const model = windowModel({ ...shape, lateness }, ({ key, start, end, records }) =>
      pairsOf(records, type, on ?? (() => true)).map(([left, right]) => ({
        key,
        start,
        end,
        left: left?.id,
        right: right?.id,
      })),
    );
    const settings = { type, on, allowedLateness: lateness };
    const steps = (left, right) => withIds(left.keyBy(keyOf).windowJoin(right.keyBy(keyOf), shape.assigner, settings));
    const { job, perStep } = await observe(steps, deployment, script);
    expect(perStep).toEqual(predict(model, script, 2));
    expect(bag(job.outputs[1])).toEqual(bag(model.late));
    expect(job.stateSize).toBe(0);
  });
  await fc.assert(property, seeded(25));
});
