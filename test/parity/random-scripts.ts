// Seeded jobs and scripts. Times are small, so that records and watermarks often fall on the very edge of a window.
import { Random } from "../sim/random.js";

const WINDOWS = {
  tumbling(random) {
    const size = random.whole(1, 12);
    return { type: "tumbling", size, offset: random.whole(1 - size, size - 1) };
  },
  // The slide need not divide the size, and may exceed it.
  sliding(random) {
    const slide = random.whole(2, 8);
    return { type: "sliding", size: random.whole(2, 16), slide, offset: random.whole(1 - slide, slide - 1) };
  },
  session: (random) => ({ type: "session", size: random.whole(1, 8) }),
  "dynamic-session": () => ({ type: "dynamic-session" }),
};

function windowing(random, type = random.pick(Object.keys(WINDOWS))) {
  return { window: WINDOWS[type](random), lateness: random.pick([0, 0, 1, 4, 15]) };
}

function windowJob(random, index, type, inputs = 1) {
  // Which of equals came first is left open when sessions merge, and between inputs.
  const ordered = inputs === 1 && !type.endsWith("session");
  const ways = ["sum", "process", "reduce", "sum", ...(ordered ? ["maxBy", "minBy"] : [])];
  const by = ways[index % ways.length];
  // A window whose late records are read is not pre-aggregated.
  const late = by === "process" || by === "reduce" || random.chance(0.4);
  return { kind: "window", inputs, ...windowing(random, type), by, late };
}

/** For each family: how many scripts, their job, and what else they do. */
const FAMILIES = {
  tumbling: [18, (random, index) => windowJob(random, index, "tumbling")],
  sliding: [24, (random, index) => windowJob(random, index, "sliding")],
  session: [16, (random, index) => windowJob(random, index, "session")],
  // For a record that opens the very session that exists, see differences.test.ts.
  "dynamic-session": [16, (random, index) => windowJob(random, index, "dynamic-session"), { distinctTimes: true }],
  cascade: [8, (random) => ({ kind: "cascade", ...windowing(random), size: random.whole(4, 20) })],
  "count-window": [
    6,
    (random, index) => ({ kind: "count-window", size: random.whole(1, 5), slide: index || undefined }),
  ],
  rolling: [2, (_, index) => ({ kind: "rolling", by: ["maxBy", "minBy"][index % 2] })],
  timers: [10, () => ({ kind: "timers" })],
  "two-inputs": [6, () => ({ kind: "two-inputs", inputs: 2 })],
  broadcast: [2, () => ({ kind: "broadcast", inputs: 2 })],
  "interval-join": [
    16,
    (random) => {
      const lower = random.whole(-10, 6);
      return { kind: "interval-join", inputs: 2, lower, upper: lower + random.whole(0, 12) };
    },
    // For a record at the very watermark, see differences.test.ts.
    { avoidWatermark: true },
  ],
  "window-join": [
    12,
    (random, index) => {
      const shape = windowing(random, ["tumbling", "sliding", "session"][index % 3]);
      return { kind: "window-join", inputs: 2, ...shape, type: ["inner", "full"][index % 2] };
    },
  ],
  "idle-union": [
    20,
    (random, index) => windowJob(random, index, random.pick(["tumbling", "sliding"]), random.whole(2, 3)),
    { idle: true },
  ],
};

/** Disorder around a time that starts before 1970 and drifts forward. Each input's watermarks rise. */
function scriptOf(random, inputs, { idle, avoidWatermark, distinctTimes }) {
  const watermarks = new Array(inputs).fill(-1000);
  const steps = [];
  const taken = new Set();
  let now = -20;
  let id = 0;
  const record = () => {
    now += random.whole(0, 3);
    let time = now - random.whole(0, random.pick([4, 4, 25]));
    if (avoidWatermark && time === Math.min(...watermarks)) time++;
    const key = random.pick(["a", "a", "b", "c"]);
    while (distinctTimes && taken.has(`${key} ${time}`)) time++;
    taken.add(`${key} ${time}`);
    return { id: ++id, key, time, n: random.whole(1, 6) };
  };
  while (id < 36) {
    const input = random.whole(0, inputs - 1);
    if (idle && random.chance(0.2)) steps.push({ input, idle: true });
    else if (random.chance(0.55)) steps.push({ input, records: Array.from({ length: random.whole(1, 3) }, record) });
    else {
      watermarks[input] = Math.max(watermarks[input] + 1, now - random.whole(-3, 10));
      steps.push({ input, watermark: watermarks[input] });
    }
  }
  // All inputs are awake and level before they end. For one that ends beside an idle one, see differences.test.ts.
  const level = Math.max(...watermarks) + 1;
  const onEach = (step) => watermarks.map((_, input) => ({ input, ...step }));
  return [...steps, ...(idle ? onEach({ watermark: level }) : []), ...onEach({ end: true })];
}

/** Round 0 is the one that is recorded. */
export function randomScripts(round = 0) {
  return Object.entries(FAMILIES).flatMap(([family, [count, jobOf, settings = {}]], place) =>
    Array.from({ length: count }, (_, index) => {
      const random = new Random(round * 100_000 + place * 1000 + index + 1);
      const job = jobOf(random, index);
      return { name: `${family} ${round}.${index}`, job, script: scriptOf(random, job.inputs ?? 1, settings) };
    }),
  );
}
