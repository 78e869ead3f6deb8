import {
  calendarDays,
  count,
  cumulating,
  defineJob,
  fromArray,
  fromIterable,
  session,
  sliding,
  tumbling,
  UsageError,
} from "millrace";
import { describe, expect, test } from "vitest";

const sink = { name: "nowhere", open: () => ({ write() {} }) };
const same = (value) => value;
const graphOf = (build, settings = {}) => defineJob("test", settings, build).build({});
const timed = (job) => job.from(fromArray([]), { time: same });
const live = (job) => job.from(fromIterable(() => [], { live: true }));
const keyed = (job) => timed(job).keyBy(same);
const withTimers = () => ({ onRecord() {}, onBroadcast() {}, onTimer() {} });

describe("refused before the job starts", () => {
  test.each([
    ["a window of no length", () => tumbling(0), "make it longer than zero"],
    ["a slide of no length", () => sliding("1h", "0s"), "the window slide"],
    ["a duration in words", () => session("5 minutes"), "such as 250ms"],
    ["a size that is no multiple of the step", () => cumulating(10, 3), "multiple of the step"],
    ["an unknown zone", () => calendarDays("Mars/Olympus"), '"Europe/Paris"'],
    ["no zone", () => calendarDays(), "is unknown"],
    ["an empty count window", (job) => keyed(job).countWindow(0).aggregate(count()), "1 or more"],
    ["no assigner", (job) => keyed(job).window("1h").aggregate(count()), 'tumbling("1h")'],
    ["an aggregate that was not called", (job) => keyed(job).aggregate(count), "count()"],
    [
      "sessions that cannot merge",
      (job) =>
        keyed(job)
          .window(session(1))
          .aggregate({ ...count(), merge: undefined }),
      "merge function",
    ],
    [
      "negative lateness",
      (job) => keyed(job).window(tumbling(1), { allowedLateness: -1 }).aggregate(count()),
      "cannot be negative",
    ],
    [
      "lateness in processing time",
      (job) => keyed(job).window(tumbling(1), { time: "processing", allowedLateness: 1 }).aggregate(count()),
      "remove allowedLateness",
    ],
    [
      "a window on a source with no time",
      (job) => live(job).map(same).windowAll(tumbling(1)).aggregate(count()),
      "{ time: ",
    ],
    [
      "a join with one side that has no time",
      (job) => keyed(job).intervalJoin(live(job).keyBy(same), { lower: 0, upper: 1 }),
      "{ time: ",
    ],
    ["timers on a source with no time", (job) => live(job).keyBy(same).process(withTimers), "{ time: "],
    [
      "keyed state without a key",
      (job) => timed(job).process((context) => context.valueState("x")),
      "put .keyBy(…) before",
    ],
    [
      "two states of one name",
      (job) => keyed(job).process((context) => [context.valueState("x"), context.listState("x")]),
      "its own name",
    ],
    [
      "a ttl of no length",
      (job) => keyed(job).process((context) => context.valueState("x", { ttl: 0 })),
      'the ttl of "x"',
    ],
    ["a process function with no handlers", (job) => keyed(job).process(() => {}), "onRecord(record)"],
    ["bounds the wrong way round", (job) => keyed(job).intervalJoin(keyed(job), { lower: 1, upper: 0 }), "swap them"],
    ["an unknown kind of join", (job) => keyed(job).windowJoin(keyed(job), tumbling(1), { type: "outer" }), '"full"'],
    ["one keyed stream and one not", (job) => keyed(job).connect(timed(job)), "put .keyBy(…) on the other"],
    ["a field's name for a function", (job) => timed(job).keyBy("id"), "keyBy needs a function"],
    ["no concurrency", (job) => timed(job).asyncMap(same, { concurrency: 0 }), "1 or more"],
    ["an array for a source", (job) => job.from([1]), "fromArray"],
    ["an iterable that cannot start over", () => fromIterable([1]), "fromIterable(() => values)"],
    [
      "a parallel windowAll",
      (job) => timed(job).windowAll(tumbling(1)).aggregate(count()).setParallelism(2),
      "one subtask only",
    ],
    ["a parallelism beyond the key groups", (job) => timed(job).map(same).setParallelism(1025), "from 1 to 1024"],
    ["one uid twice", (job) => timed(job).uid("x").map(same).uid("x"), "give each its own"],
  ])("%s", (_name, steps, fix) => {
    const build = () => graphOf((job) => steps(job).to(sink));
    expect(build).toThrow(UsageError);
    expect(build).toThrow(fix);
  });

  test("a job with no sink, and one whose function is async", () => {
    expect(() => graphOf((job) => timed(job))).toThrow(".to(sink)");
    expect(() => graphOf(async (job) => timed(job).to(sink))).toThrow("is async");
  });

  test("but not processing time, or rules with no time beside records that have one", () => {
    const { nodes } = graphOf((job) => {
      live(job).windowAll(tumbling(1), { time: "processing" }).aggregate(count()).to(sink);
      keyed(job).connect(live(job).broadcast()).process(withTimers).to(sink);
    });
    expect(nodes.filter(({ kind }) => kind === "sink")).toHaveLength(2);
  });
});

describe("a stateful step's identity", () => {
  const stateful = ({ nodes }) =>
    nodes
      .filter((node) => node.kind !== "operator" || node.stateLayout)
      .map(({ id, stateLayout }) => [id, stateLayout]);
  const counts = (stream) => stream.keyBy(same).window(tumbling("1h")).aggregate(count());
  const original = stateful(graphOf((job) => counts(timed(job)).keyBy(same).reduce(same).to(sink)));

  test("stays when stateless steps, names, parallelism or pre-aggregation change", () => {
    const edited = (job) =>
      counts(timed(job).filter(same).rebalance().map(same))
        .name("hourly")
        .setParallelism(7)
        .flatMap(same)
        .keyBy(same)
        .reduce(same)
        .map(same)
        .to(sink);
    expect(original).toHaveLength(4);
    expect(stateful(graphOf(edited, { preAggregate: false }))).toEqual(original);
  });

  test("changes after a new stateful step, unless uid pins it", () => {
    const edited = (pin) =>
      stateful(
        graphOf((job) =>
          pin(counts(timed(job).asyncMap(same)))
            .keyBy(same)
            .reduce(same)
            .to(sink),
        ),
      );
    expect(edited(same)).not.toContainEqual(original[1]);
    expect(edited((step) => step.uid(original[1][0]))).toEqual(expect.arrayContaining(original));
  });
});

test("a sink that must see every record gets one subtask", () => {
  const { nodes } = graphOf((job) =>
    keyed(job)
      .reduce(same)
      .to({ ...sink, parallelism: 1 }),
  );
  expect(nodes.at(-1).parallelism).toBe(1);
});

describe("options", () => {
  const options = {
    minTip: { type: "number", default: 1.5, min: 0 },
    count: { type: "integer" },
    size: { type: "duration", default: "1h" },
    method: { type: ["a", "b"], required: true },
    endless: { type: "boolean" },
  };
  function parsed(given) {
    let seen: unknown;
    defineJob("test", { options }, (job, values) => {
      seen = values;
      timed(job).to(sink);
    }).build(given);
    return seen;
  }

  test("come typed, from flags' text or their defaults", () => {
    expect(parsed({ method: "b", count: "12" })).toEqual({
      minTip: 1.5,
      count: 12,
      size: 3_600_000,
      method: "b",
      endless: false,
    });
  });

  test.each([
    [{ method: undefined }, "--method is required"],
    [{ method: "c" }, "one of a, b"],
    [{ count: "1.5" }, '--count is "1.5"; give a whole number'],
    [{ minTip: "" }, "give a number"],
    [{ minTip: -1 }, "--min-tip is -1; give at least 0"],
    [{ maxTip: 1 }, "no option --max-tip; it takes --min-tip"],
  ])("%j is refused", (given, message) => {
    expect(() => parsed({ method: "a", ...given })).toThrow(message);
  });
});
