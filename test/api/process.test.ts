import { avg, registerClass, sideOutput } from "millrace";
import { harness } from "millrace/testing";
import { describe, expect, test } from "vitest";

const rescaling = { restoreEachStep: [3, 1, 2] };

/** A function keyed by each record's `key`. */
const keyed = (setUp, settings = rescaling) =>
  harness((input) => input.keyBy((row) => row.key).process(setUp), settings);

describe("timers", () => {
  const timed =
    (onTimer = () => {}) =>
    (context) => ({
      onRecord({ set = [], unset = [] }) {
        for (const time of set) context.timers.set(time);
        for (const time of unset) context.timers.delete(time);
      },
      onTimer(time) {
        context.emit([context.key, time]);
        onTimer(context, time);
      },
    });

  test("are one for each key and time, and fire in time order once the watermark is there", async () => {
    const job = await keyed(timed(), { restoreEachStep: true });
    await job.send({ key: "a", set: [30, 10, 10, 15, 31] }, 0);
    await job.send({ key: "b", set: [20], unset: [10] }, 0);
    await job.send({ key: "a", set: [10], unset: [15] }, 0);
    await job.watermark(9);
    expect(job.take()).toEqual([]);
    await job.watermark(30);
    expect(job.take()).toEqual([
      ["a", 10],
      ["b", 20],
      ["a", 30],
    ]);
    expect(job.emitted.flatMap(({ time }) => time ?? [])).toEqual([10, 20, 30]);
  });

  test("that a callback sets fire in the same round if they are due", async () => {
    const job = await keyed(timed((context, time) => time % 10 === 0 && context.timers.set(time + 5)));
    await job.send({ key: "a", set: [10, 20] }, 0);
    await job.watermark(24);
    expect(job.output.map(([, time]) => time)).toEqual([10, 15, 20]);
    expect(job.timers).toEqual([{ kind: "event", key: "a", time: 25 }]);
  });

  test("all fire at the end of input, and leave nothing", async () => {
    const job = await keyed(timed());
    await job.send({ key: "a", set: [Number.MAX_SAFE_INTEGER] }, 0);
    await job.end();
    expect(job.output).toEqual([["a", Number.MAX_SAFE_INTEGER]]);
    expect(job.stateSize).toBe(0);
  });

  test("fire in full when there are more than the channels hold", async () => {
    const job = await keyed(timed(), {});
    const times = Array.from({ length: 10_000 }, (_, time) => time);
    await job.send({ key: "a", set: times }, 0);
    await job.watermark(10_000);
    expect(job.output.map(([, time]) => time)).toEqual(times);
    expect(job.emitted.at(-1)).toEqual({ output: 0, watermark: 10_000 });
  });

  test("in processing time follow the clock, and can be deleted", async () => {
    const job = await keyed((context) => ({
      onRecord({ key }) {
        for (const time of [100, 200, 300]) context.processingTimers.set(time);
        if (key === "b") context.processingTimers.delete(100);
      },
      onProcessingTimer: (time) => context.emit(`${context.key} ${time} ${context.now()}`),
    }));
    await job.play([{ value: { key: "a" } }, { value: { key: "b" } }, { advanceClock: 299 }]);
    expect(job.output.sort()).toEqual(["a 100 100", "a 200 200", "b 200 200"]);
  });
});

describe("state", () => {
  const everyKind = (settings) => (context) => {
    const value = context.valueState("value", settings);
    const list = context.listState("list", settings);
    const map = context.mapState("map", settings);
    const mean = context.aggregatingState("mean", avg(Number), settings);
    return {
      onRecord({ n, clear }) {
        if (clear) for (const state of [value, list, map, mean]) state.clear();
        else if (n === undefined) context.emit([value.get(), list.get(), map.entries(), mean.get()]);
        else {
          value.set(n);
          list.add(n);
          map.set([n % 2], n);
          mean.add(n);
        }
      },
    };
  };
  const NOTHING = [undefined, [], [], undefined];

  test.each([undefined, { ttl: "1h" }])("of each kind is per key, and takes no room when cleared (%j)", async (ttl) => {
    const job = await keyed(everyKind(ttl));
    await job.play([1, 2, 6].map((n) => ({ value: { key: "a", n } })));
    await job.play([{ value: { key: "a" } }, { value: { key: "b" } }]);
    expect(job.output).toEqual([
      [
        6,
        [1, 2, 6],
        [
          [[1], 1],
          [[0], 6],
        ],
        3,
      ],
      NOTHING,
    ]);
    expect(["value", "list", "map", "mean"].map((name) => job.state(name).get("a"))).toEqual([
      6,
      [1, 2, 6],
      new Map([
        [[1], 1],
        [[0], 6],
      ]),
      { sum: 9, count: 3 },
    ]);
    await job.send({ key: "a", clear: true });
    expect(job.stateSize).toBe(0);
  });

  test("with a ttl expires item by item, and is freed though its key never comes again", async () => {
    const job = await keyed(everyKind({ ttl: 100 }));
    await job.play([{ value: { key: "a", n: 1 } }, { advanceClock: 10 }, { value: { key: "a", n: 2 } }]);
    await job.play([{ advanceClock: 89 }, { value: { key: "a" } }, { advanceClock: 1 }, { value: { key: "a" } }]);
    expect(job.take()).toEqual([
      [
        2,
        [1, 2],
        [
          [[1], 1],
          [[0], 2],
        ],
        1.5,
      ],
      [2, [2], [[[0], 2]], 1.5],
    ]);
    await job.play([
      { advanceClock: 10 },
      { value: { key: "a" } },
      { value: { key: "b", n: 1 } },
      { advanceClock: 100 },
    ]);
    expect(job.take()).toEqual([NOTHING]);
    expect(job.stateSize).toBe(0);
  });

  test("with refreshOnRead lives as long as it is read", async () => {
    const job = await keyed(everyKind({ ttl: 100, refreshOnRead: true }));
    await job.send({ key: "a", n: 1 });
    for (const advanceClock of [99, 99, 100]) await job.play([{ advanceClock }, { value: { key: "a" } }]);
    expect(job.output).toEqual([[1, [1], [[[1], 1]], 1], [1, [1], [[[1], 1]], 1], NOTHING]);
  });

  test("keeps changes made in place, and what was emitted stays as it was", async () => {
    const job = await keyed((context) => {
      const seen = context.valueState("seen");
      return {
        onRecord({ n }) {
          if (!seen.get()) seen.set([]);
          seen.get().push(n);
          context.emit(seen.get());
        },
      };
    });
    await job.play([{ batch: [1, 2].map((n) => ({ value: { key: 0, n } })) }, { value: { key: 0, n: 3 } }]);
    expect(job.output).toEqual([[1], [1, 2], [1, 2, 3]]);
  });
});

describe("values", () => {
  class Money {
    cents = 5n;
  }
  registerClass(Money);
  const remember = (wrap) => (context) => {
    const last = context.valueState("last");
    return {
      onRecord(row) {
        context.emit([context.key, last.get()]);
        last.set(wrap(row));
      },
    };
  };

  test("survive channels and checkpoints, under any key", async () => {
    const odd = [
      undefined,
      null,
      Number.NaN,
      -0,
      2n ** 70n,
      new Date(5),
      new Map([[1, new Set([2])]]),
      Uint8Array.of(1),
      new Money(),
    ];
    const keys = ["__proto__", "", "\0", "\ud800", "😀", 1, "1", 1n, [1], true, null, Number.NaN, 0.5];
    const job = await keyed(
      remember((row) => row),
      {},
    );
    const batch = keys.map((key) => ({ value: { key, odd } }));
    await job.play([{ batch }, { restore: 3 }, ...batch]);
    expect(job.output).toStrictEqual([
      ...keys.map((key) => [key, undefined]),
      ...keys.map((key) => [key, { key, odd }]),
    ]);
  });

  test("that cannot be stored are an error that names the field", async () => {
    const job = await keyed(remember(() => ({ hooks: { done() {} } })));
    await expect(job.send({ key: 1 })).rejects.toThrow(/in process: in the state "state:last".*hooks\.done.*function/);
  });

  test("that cannot be a key are an error that names the keyBy", async () => {
    const job = await keyed(remember((row) => row));
    await expect(job.send({ key: new Date(0) })).rejects.toThrow(/keyBy before process: the key is a Date/);
  });

  test("that one branch changes stay the same in another", async () => {
    const job = await harness((input) => [input.map((row) => ++row.n), input.map((row) => row.n), input]);
    await job.send({ n: 1 });
    expect(job.outputs).toEqual([[2], [1], [{ n: 1 }]]);
  });
});

test("map, filter and flatMap keep each record's time, and can count", async () => {
  const job = await harness(
    (input) =>
      input
        .filter((n) => n !== 2)
        .flatMap((n) => [n, -n])
        .map((n, context) => {
          context.counter("seen").value++;
          return n * 10;
        }),
    rescaling,
  );
  await job.play([{ batch: [1, 2, 3].map((n) => ({ value: n, time: n })) }]);
  expect(job.emitted.map(({ value, time }) => [value, time])).toEqual([
    [10, 1],
    [-10, 1],
    [30, 3],
    [-30, 3],
  ]);
  expect(job.counter("seen")).toBe(4);
});

test("side outputs get their own records, and one that nobody reads is dropped", async () => {
  const [odd, unread] = [sideOutput("odd"), sideOutput("unread")];
  const job = await harness((input) => {
    const even = input.process((context) => ({
      onRecord(n) {
        context.emitTo(unread, n);
        if (n % 2) context.emitTo(odd, `${n}`);
        else context.emit(n);
      },
    }));
    return [even, even.sideOutput(odd)];
  });
  await job.play([1, 2, 3].map((value) => ({ value })));
  expect(job.outputs).toEqual([[2], ["1", "3"]]);
});

test("rebalance deals records out evenly", async () => {
  const job = await harness((input) => input.rebalance().map((_, { subtask }) => subtask), { parallelism: 3 });
  await job.play([{ batch: new Array(6).fill({ value: 0 }) }]);
  expect(job.output.sort()).toEqual([0, 0, 1, 1, 2, 2]);
});

test("open is awaited before the first record, and close runs at the end", async () => {
  const calls = [];
  const job = await harness((input) =>
    input.process(() => ({
      open: () => new Promise(setImmediate).then(() => void calls.push("open")),
      onRecord: () => void calls.push("record"),
      close: () => void calls.push("close"),
    })),
  );
  await job.send(1);
  await job.end();
  expect(calls).toEqual(["open", "record", "close"]);
});

describe("two inputs", () => {
  test("share state by key, and their timers wait for the slower", async () => {
    const job = await harness(
      (left, right) =>
        left
          .keyBy((row) => row.id)
          .connect(right.keyBy((id) => id))
          .process((context) => {
            const name = context.valueState("name");
            return {
              onLeft: (row) => name.set(row.name),
              onRight: () => context.timers.set(context.time),
              onTimer: () => context.emit(name.get()),
            };
          }),
      rescaling,
    );
    await job.send(1, 5, 1);
    await job.watermark(100, 1);
    await job.send({ id: 1, name: "one" }, 4);
    await job.send({ id: 2, name: "two" }, 4);
    expect(job.output).toEqual([]);
    await job.watermark(5, 0);
    expect(job.output).toEqual(["one"]);
  });

  test("need no key, also with broadcast state", async () => {
    const job = await harness(
      (rows, limits) => [
        rows.connect(limits).process(({ emit }) => ({ onLeft: emit, onRight: (limit) => emit(-limit) })),
        rows.connect(limits.broadcast()).process((context) => {
          const rules = context.broadcastState("rules");
          return {
            onBroadcast: (limit) => rules.set("limit", limit),
            onRecord: (n) => context.emit(n > rules.get("limit")),
          };
        }),
      ],
      rescaling,
    );
    await job.play([{ value: 5, input: 1 }, { value: 6 }, { value: 4 }]);
    expect(job.outputs).toEqual([
      [-5, 6, 4],
      [true, false],
    ]);
  });

  const withRules = (handlers) => (rows, rules) =>
    rows
      .keyBy((key) => key)
      .connect(rules.broadcast())
      .process((context) => handlers(context, context.broadcastState("rules"), context.valueState("seen")));

  test("broadcast state reaches every subtask, also new ones, and can visit every key", async () => {
    const job = await harness(
      withRules((context, rules, seen) => ({
        onRecord() {
          seen.set(true);
          context.emit(rules.get("limit"));
        },
        onBroadcast(limit) {
          rules.set("limit", limit);
          context.forEachKey(() => context.emit(context.key));
        },
      })),
    );
    const keys = [..."abcdefgh"];
    await job.play([{ value: 7, input: 1 }, { restore: 4 }, ...keys.map((value) => ({ value }))]);
    expect(job.take()).toEqual(keys.map(() => 7));
    await job.send(8, undefined, 1);
    expect(job.take().sort()).toEqual(keys);
    expect(job.state("rules")).toEqual(new Map([["limit", 8]]));
  });

  test.each([
    [0, "change it only in onBroadcast"],
    [1, "a broadcast record has no key"],
  ])("input %d cannot write to the other's state", async (input, message) => {
    const job = await harness(
      withRules((_, rules, seen) => ({ onRecord: () => rules.set(1, 1), onBroadcast: () => seen.set(1) })),
    );
    await expect(job.send(1, 0, input)).rejects.toThrow(message);
  });
});

test.each([
  ["an async handler", () => ({ async onRecord() {} }), "do the waiting in asyncMap"],
  ["a timer with no handler", (context) => ({ onRecord: () => context.timers.set(1) }), "add onTimer(time)"],
  [
    "a timer with no time",
    (context) => ({ onRecord: () => context.timers.set(), onTimer() {} }),
    "must be epoch milliseconds",
  ],
  ["state declared in a handler", (context) => ({ onRecord: () => context.valueState("x") }), "declared too late"],
])("%s fails the job and names the fix", async (_name, setUp, message) => {
  const job = await keyed(setUp, {});
  await expect(job.send({ key: 1 }, 0)).rejects.toThrow(message);
});
