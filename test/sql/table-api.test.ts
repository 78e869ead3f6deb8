import { defineJob, fromArray, sum, tumbling } from "millrace";
import { call, interval, lit, Session, Slide, sql, sqlJob, Tumble, tables } from "millrace/sql";
import { harness, runJob } from "millrace/testing";
import { describe, expect, test } from "vitest";

const CLICKS = [
  { host: "a", bytes: 10, ts: 1000 },
  { host: "b", bytes: null, ts: 2000 },
  { host: "a", bytes: 10, ts: 4000 },
  { host: null, bytes: 7, ts: 9999 },
  { host: "a", bytes: 31, ts: 10_000 },
];
const SCHEMA = { columns: { host: "STRING", bytes: "INT", ts: "TIMESTAMP(3)" }, time: "ts" };

/** The values of each row of a table made from the clicks, in a fixed order. */
async function rows(query, records = CLICKS, schema = SCHEMA) {
  const steps = (job) => {
    const t = tables(job);
    return query(t.fromStream(job.from(fromArray(records), { time: ({ ts }) => ts ?? 0 }), schema), t).toStream();
  };
  return (await runJob(steps, { parallelism: 2 })).output.map(Object.values).sort();
}

describe("windows", () => {
  const counted = (window) => (clicks) =>
    clicks
      .where(({ host }) => host.eq("a"))
      .window(window.on("ts").as("w"))
      .groupBy("w")
      .select(({ w }) => ({ start: w.start, end: w.end, n: lit(1).count() }));

  test.each([
    [
      "Tumble",
      Tumble.over("10s"),
      [
        [0, 10_000, 2],
        [10_000, 20_000, 1],
      ],
    ],
    [
      "Slide",
      Slide.over("10s").every("5s"),
      [
        [-5000, 5000, 2],
        [0, 10_000, 2],
        [10_000, 20_000, 1],
        [5000, 15_000, 1],
      ],
    ],
    [
      "Session",
      Session.withGap("4s"),
      [
        [1000, 8000, 2],
        [10_000, 14_000, 1],
      ],
    ],
  ])("%s", async (_, window, expected) => {
    expect(await rows(counted(window))).toEqual(expected.sort());
  });

  test("every aggregate", async () => {
    const found = await rows((clicks) =>
      clicks
        .window(Tumble.over("1m").on("ts").as("w"))
        .groupBy("w")
        .select(({ host, bytes }) => ({
          named: host.count(),
          hosts: host.count().distinct(),
          ofA: bytes.sum().filter(host.eq("a")),
          mean: bytes.avg(),
          spread: bytes.max().minus(bytes.min()),
        })),
    );
    expect(found).toEqual([[4, 2, 51, 14, 24]]);
  });

  test("cascade by rowtime", async () => {
    const found = await rows((clicks) =>
      clicks
        .window(Tumble.over("5s").on("ts").as("w"))
        .groupBy("w", "host")
        .select(({ w, bytes }) => ({ at: w.rowtime, total: bytes.sum() }))
        .window(Tumble.over("10s").on("at").as("w"))
        .groupBy("w")
        .select(({ w, total }) => ({ end: w.end, most: total.max() })),
    );
    expect(found).toEqual([
      [10_000, 20],
      [20_000, 31],
    ]);
  });

  test("of processing time fire by the clock", async () => {
    const job = defineJob("j", (job) => {
      const t = tables(job);
      t.createView("v", t.fromStream(job.from(fromArray([])), { columns: { n: "INT", now: "AS PROCTIME()" } }));
      t.executeSql("SELECT SUM(n) AS total FROM v GROUP BY TUMBLE(now, INTERVAL '1' SECOND)");
    });
    const clocked = await harness(job);
    await clocked.play([{ value: { n: 1 } }, { value: { n: 2 } }, { advanceClock: "1s" }, { value: { n: 4 } }]);
    expect(clocked.output).toEqual(["total=3"]);
    await clocked.end();
  });
});

test.each([
  [({ bytes }) => bytes.plus(1).times(3).dividedBy(2).mod(9), 7],
  [({ bytes }) => bytes.times(0.25), "2.50"],
  [({ bytes }) => bytes.minus(-5n), 15],
  [({ bytes }) => bytes.ge(10).and(bytes.le(10)).and(bytes.ne(11)), true],
  [({ bytes }) => bytes.gt(10).or(bytes.lt(10)).not(), true],
  [({ bytes }) => bytes.in(1, 2, null), null],
  [({ bytes }) => bytes.cast("STRING").like("1_"), true],
  [({ host }) => host.eq("host"), false],
  [({ host }) => call("nullif", host, "a").ifNull("it's"), "it's"],
  [({ host }) => host.isNotNull().and(host.isNull().not()), true],
  [({ ts }) => ts.plus(interval("1m")), 61_000],
  [({ ts }) => ts.between(new Date(999), new Date(1000)), true],
  [() => sql("CAST(ROW(bytes) AS ROW<n INT>)").get("n"), 10],
])("%s", async (expression, expected) => {
  expect(await rows((clicks) => clicks.select((c) => ({ v: expression(c) })), CLICKS.slice(0, 1))).toEqual([
    [expected],
  ]);
});

test("joins, unions and added columns", async () => {
  const next = (clicks) => clicks.select(({ host, ts }) => ({ again: host, at: ts }));
  const soon = (a, b) => a.host.eq(b.again).and(b.at.between(a.ts.plus(interval(1)), a.ts.plus(interval("5s"))));
  const times = ({ ts, at }) => ({ ts, at });
  expect(await rows((clicks) => clicks.join(next(clicks), soon).select(times))).toEqual([[1000, 4000]]);
  expect(await rows((clicks) => clicks.leftJoin(next(clicks), soon).select(times))).toEqual(
    CLICKS.map(({ ts }) => [ts, ts === 1000 ? 4000 : null]).sort(),
  );
  const doubled = (clicks) => clicks.unionAll(clicks.addColumns(({ bytes }) => ({ bytes: bytes.times(2) })));
  expect(await rows(doubled, CLICKS.slice(0, 1))).toEqual([
    ["a", 10, 1000],
    ["a", 20, 1000],
  ]);
});

describe("streams", () => {
  test("values of every type come back as they went in", async () => {
    const given = {
      BIGINT: 2n ** 63n - 1n,
      "DECIMAL(38, 18)": "-12345678901234567890.123456789012345678",
      FLOAT: 0.1,
      DOUBLE: Number.NaN,
      BOOLEAN: false,
      DATE: 86_400_000,
      "TIME(3)": 1500,
      "TIMESTAMP_LTZ(3)": -1,
      "ARRAY<INT>": [0, null],
      "MAP<INT, STRING>": new Map([[1, "one"]]),
      "ROW<a STRING>": { a: "" },
    };
    const columns = Object.fromEntries(Object.keys(given).map((type) => [type, type]));
    expect(await rows((table) => table, [given], { columns })).toEqual([Object.values(given)]);
  });

  test("a value that does not fit names its field", async () => {
    await expect(rows((table) => table, [{ bytes: "many", ts: 1 }])).rejects.toThrow("the stream's field bytes");
  });

  test("a table's stream keeps its event time", async () => {
    const { output } = await runJob((job) =>
      tables(job)
        .fromStream(job.from(fromArray(CLICKS), { time: ({ ts }) => ts }), SCHEMA)
        .select(({ bytes }) => ({ bytes: bytes.ifNull(0) }))
        .toStream()
        .windowAll(tumbling("10s"))
        .aggregate(sum(({ bytes }) => bytes)),
    );
    expect(output.map(({ value }) => value)).toEqual([27, 31]);
  });
});

describe("functions", () => {
  const twice = (evaluate) => (clicks, t) => {
    t.createFunction("twice", { parameters: ["BIGINT"], returns: "BIGINT", evaluate });
    t.createView("clicks", clicks);
    return t.sqlQuery("SELECT twice(twice(bytes)) FROM clicks WHERE twice(bytes) < 30");
  };

  test.each([(n) => n && n * 2, async (n) => n && n * 2])("%s", async (evaluate) => {
    expect(await rows(twice(evaluate))).toEqual([[28], [40], [40]]);
  });

  test("an async call is retried", async () => {
    let calls = 0;
    const flaky = {
      parameters: [],
      returns: "INT",
      evaluate: async () => (++calls < 3 ? Promise.reject(new Error("busy")) : calls),
    };
    const script =
      "SET 'table.exec.async-scalar.max-attempts' = '3'; SET 'table.exec.async-scalar.retry-delay' = '1ms'; SELECT flaky() AS n";
    expect((await runJob(sqlJob(script, { functions: { flaky } }))).output).toEqual(["n=3"]);
  });

  test("a promise from a function that is not async is refused", async () => {
    await expect(rows(twice(() => Promise.resolve(1)))).rejects.toThrow("set async: true");
  });
});

test.each([
  [(clicks) => clicks.select(({ hots }) => ({ hots })), "unknown column hots; did you mean host?"],
  [(clicks) => clicks.select(({ host }) => host), "select needs an object"],
  [(clicks) => clicks.where(({ host }) => host.eq(undefined)), "undefined cannot be part of a query"],
  [
    (clicks) =>
      clicks
        .window(Tumble.over("1m").on("bytes").as("w"))
        .groupBy("w")
        .select(({ w }) => w),
    "has no watermark",
  ],
  [(clicks) => clicks.window(Tumble.over("1m").on("ts").as("w")).groupBy("host"), "must name the window"],
  [(clicks) => clicks.select(({ host }) => ({ n: host.count() })), "an aggregate with no window is not supported"],
  [(clicks) => clicks.join(clicks, () => lit(true)), "both tables have a column host"],
  [(_, t) => t.executeSql("SET 'parallelism.default' = '2'"), "give it to defineJob"],
])("%s is refused", async (query, message) => {
  await expect(rows(query)).rejects.toThrow(message);
});
