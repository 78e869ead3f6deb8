import { avg, calendarDays, count, max, maxBy, min, minBy, session, sliding, sum, tumbling } from "millrace";
import { harness } from "millrace/testing";
import { describe, expect, test } from "vitest";

const counting = (assigner, settings) => (input) => {
  const results = input
    .keyBy(() => "k")
    .window(assigner, settings)
    .aggregate(count());
  return [results.map(({ start, end, value }) => [start, end, value]), results.late()];
};
const at = (...times) => times.map((time) => ({ value: time, time }));

async function run(steps, script, settings = { restoreEachStep: [2, 1] }) {
  const job = await harness(steps, settings);
  await job.play(script);
  await job.end();
  return job;
}

describe("bounds", () => {
  test("a window holds its start and not its end, also before 1970", async () => {
    const job = await run(counting(tumbling(10, { offset: 3 })), at(-8, -7, 2, 3));
    expect(job.output).toEqual([
      [-17, -7, 1],
      [-7, 3, 2],
      [3, 13, 1],
    ]);
  });

  test.each([
    ["Europe/Paris", "2024-03-31T12:00Z", "2024-03-30T23:00Z", 23],
    ["Europe/Paris", "2024-10-27T22:59:59.999Z", "2024-10-26T22:00Z", 25],
    ["America/New_York", "1969-07-21T02:56Z", "1969-07-20T04:00Z", 24],
    ["Asia/Kathmandu", "2024-01-01T18:15Z", "2024-01-01T18:15Z", 24],
    ["Australia/Lord_Howe", "2024-10-06T00:00Z", "2024-10-05T13:30Z", 23.5],
    // The clocks went from 23:59 to 01:00.
    ["America/Sao_Paulo", "2018-11-04T12:00Z", "2018-11-04T03:00Z", 23],
    // Samoa left out 30 December.
    ["Pacific/Apia", "2011-12-30T10:00Z", "2011-12-30T10:00Z", 24],
  ])("in %s the day of %s starts at %s and lasts %d hours", async (zone, time, start, hours) => {
    const job = await run(counting(calendarDays(zone)), at(Date.parse(time)));
    expect(job.output).toEqual([[Date.parse(start), Date.parse(start) + hours * 3_600_000, 1]]);
  });

  test("users can supply their own windows", async () => {
    const months = {
      name: "months",
      firstEndingAfter(time) {
        const date = new Date(time);
        const [year, month] = [date.getUTCFullYear(), date.getUTCMonth()];
        return { start: Date.UTC(year, month), end: Date.UTC(year, month + 1) };
      },
    };
    const job = await run(counting(months), at(Date.parse("2024-02-01"), Date.parse("2024-02-29")));
    expect(job.output).toEqual([[Date.parse("2024-02-01"), Date.parse("2024-03-01"), 2]]);
  });
});

describe("firing", () => {
  test("is at end - 1, with that time, and before the watermark leaves", async () => {
    const job = await harness(counting(tumbling(10)));
    await job.play([...at(4), { watermark: 8 }, { watermark: 9 }]);
    expect(job.emitted.filter(({ output }) => output === 0)).toEqual([
      { output: 0, watermark: 8 },
      { output: 0, value: [0, 10, 1], time: 9 },
      { output: 0, watermark: 9 },
    ]);
  });

  test("cascades into the same window of the next step", async () => {
    const steps = (input) =>
      input
        .keyBy((n) => n % 2)
        .window(tumbling(10))
        .aggregate(count())
        .windowAll(tumbling(10))
        .aggregate(max(({ value }) => value));
    const job = await harness(steps, { parallelism: 3 });
    await job.play([...at(1, 2, 3, 10), { watermark: 9 }]);
    expect(job.output).toEqual([{ key: null, start: 0, end: 10, value: 2 }]);
  });

  test("happens once, and what was late stays late, across a restore", async () => {
    const job = await run(counting(tumbling(10), { allowedLateness: 5 }), [...at(1, 11), { watermark: 19 }, ...at(2)]);
    expect(job.outputs).toEqual([
      [
        [0, 10, 1],
        [10, 20, 1],
      ],
      [2],
    ]);
    expect(job.counter("late")).toBe(1);
  });

  test("leaves no state once lateness has passed, long before the input ends", async () => {
    for (const assigner of [tumbling(10), sliding(10, 3), session(9)]) {
      const job = await harness(counting(assigner, { allowedLateness: 5 }));
      await job.play([...at(1), { watermark: 13 }]);
      expect(job.stateSize).toBeGreaterThan(0);
      await job.watermark(14);
      expect(job.stateSize).toBe(0);
    }
  });
});

describe("lateness", () => {
  test("a window fires again for each record until end - 1 + L", async () => {
    const script = [...at(1), { watermark: 9 }, ...at(2), { watermark: 13 }, ...at(3), { watermark: 14 }, ...at(4)];
    const job = await run(counting(tumbling(10), { allowedLateness: 5 }), script);
    expect(job.outputs).toEqual([
      [
        [0, 10, 1],
        [0, 10, 2],
        [0, 10, 3],
      ],
      [4],
    ]);
  });

  test("being behind the watermark is not enough", async () => {
    expect((await run(counting(tumbling(10)), [{ watermark: 8 }, ...at(0)])).outputs).toEqual([[[0, 10, 1]], []]);
  });

  test("a record whose pane has closed counts in the sliding windows that are open", async () => {
    const job = await run(counting(sliding(15, 5)), [{ watermark: 7 }, ...at(1)]);
    expect(job.outputs).toEqual([
      [
        [-5, 10, 1],
        [0, 15, 1],
      ],
      [],
    ]);
  });
});

describe("sessions", () => {
  test("merge if they touch, or if a record bridges them", async () => {
    const job = await run(counting(session(10)), at(0, 10, 21, 50, 70, 60));
    expect(job.output).toEqual([
      [0, 20, 2],
      [21, 31, 1],
      [50, 80, 3],
    ]);
  });

  test("judge lateness after merging", async () => {
    const job = await run(counting(session(10)), [...at(20), { watermark: 25 }, ...at(9, 10)]);
    expect(job.outputs).toEqual([[[10, 30, 2]], [9]]);
  });
});

describe("aggregates", () => {
  const rows = [3, 9, 1, 9, 1].map((n, id) => ({ value: { id, n }, time: 0 }));
  const n = (row) => row.n;

  test.each([
    ["sum", sum(n), 23],
    ["count", count(), 5],
    ["min", min(n), 1],
    ["max", max(n), 9],
    ["avg", avg(n), 4.6],
    ["maxBy, the first of equals", maxBy(n), { id: 1, n: 9 }],
    ["minBy, the first of equals", minBy(n), { id: 2, n: 1 }],
    ["maxBy with a tie-break", maxBy((row) => [row.n, row.id]), { id: 3, n: 9 }],
  ])("%s", async (_name, aggregate, expected) => {
    for (const restoreEachStep of [false, true]) {
      const job = await run((input) => input.windowAll(tumbling(10)).aggregate(aggregate), rows, { restoreEachStep });
      expect(job.output.map(({ value }) => value)).toEqual([expected]);
    }
  });

  test("without a window, every record emits the best so far", async () => {
    const steps = (input) => {
      const keyed = input.keyBy(() => 0);
      return [keyed.maxBy(n), keyed.minBy(n), keyed.reduce((a, b) => Object.assign(a, { id: a.id + b.id }))];
    };
    const { outputs } = await run(steps, rows);
    expect(outputs.map((output) => output.map(({ id }) => id))).toEqual([
      [0, 1, 1, 1, 1],
      [0, 0, 2, 2, 2],
      [0, 1, 3, 6, 10],
    ]);
  });

  test("one that cannot merge sees a sliding window's records in order", async () => {
    const joining = { create: () => "", add: (text, time) => `${text}${time}`, result: (text) => text };
    const job = await run((input) => input.windowAll(sliding(10, 5)).aggregate(joining), at(7, 2, 6));
    expect(job.output.map(({ value }) => value)).toEqual(["2", "726", "76"]);
  });

  test("a field that is not a number is named as the cause", async () => {
    await expect(run((input) => input.windowAll(tumbling(10)).aggregate(sum((row) => row.m)), rows)).rejects.toThrow(
      "sum needs a number, but got undefined",
    );
  });
});

describe("pre-aggregation", () => {
  /** Sends 40,000 records. Gives how many partials the window merged, and the total it found. */
  async function shuffled(keyOf) {
    let merges = 0;
    const merge = (a, b) => {
      merges++;
      return a + b;
    };
    const job = await harness((input) =>
      input
        .keyBy(keyOf)
        .window(tumbling(10))
        .aggregate({ ...count(), merge }),
    );
    for (let window = 0; window < 4; window++) {
      const batch = Array.from({ length: 10_000 }, (_, value) => ({ value, time: window * 10 }));
      await job.play([{ batch }, { watermark: window * 10 + 9 }]);
    }
    return { merges, total: job.output.reduce((total, { value }) => total + value, 0) };
  }

  test("sends one partial for each key and window", async () => {
    expect(await shuffled((n) => n % 10)).toEqual({ merges: 0, total: 40_000 });
  });

  test.each([0, 20])("makes nothing late when an input wakes behind the watermark (lateness %d)", async (lateness) => {
    const job = await harness((busy, quiet) =>
      busy
        .union(quiet)
        .windowAll(tumbling(10), { allowedLateness: lateness })
        .aggregate(count(), (value) => [value]),
    );
    const two = { input: 1, batch: [7, 8].map((time) => ({ value: time, time })) };
    await job.play([{ input: 1, idle: true }, { watermark: 5 }, two, { watermark: 9 }, two]);
    expect([job.output, job.counter("late")]).toEqual(lateness === 0 ? [[2], 2] : [[2, 3, 4], 0]);
  });

  test("turns itself off when it saves little", async () => {
    // In each window 1,000 keys come twice. The trial ends with the second window, so only the last two have merges.
    expect(await shuffled((n) => n % 9000)).toEqual({ merges: 2000, total: 40_000 });
  });
});
