import fc from "fast-check";
import { cumulating, session, sliding, tumbling } from "millrace";
import { cumulatingBounds, slidingBounds } from "./window-model.fixture.js";

const length = fc.integer({ min: 1, max: 12 });
const offset = fc.integer({ min: -15, max: 15 });

/** For each kind of window, random assigners, each beside the same windows as the model takes them. */
export const shapes = {
  tumbling: fc.tuple(length, offset).map(([size, offset]) => ({
    assigner: tumbling(size, { offset }),
    boundsOf: slidingBounds(size, size, offset),
  })),
  sliding: fc.tuple(fc.integer({ min: 1, max: 25 }), length, offset).map(([size, slide, offset]) => ({
    assigner: sliding(size, slide, { offset }),
    boundsOf: slidingBounds(size, slide, offset),
  })),
  cumulating: fc.tuple(fc.integer({ min: 1, max: 5 }), length, offset).map(([steps, step, offset]) => ({
    assigner: cumulating(steps * step, step, { offset }),
    boundsOf: cumulatingBounds(steps * step, step, offset),
  })),
  session: length.map((gap) => ({
    assigner: session(gap),
    boundsOf: ({ time }) => [[time, time + gap]],
    merging: true,
  })),
  "session by record": fc.constant({
    assigner: session((row) => row.gap),
    boundsOf: ({ time, gap }) => [[time, time + gap]],
    merging: true,
  }),
};

export const latenesses = fc.oneof(fc.constant(0), fc.nat(20));
