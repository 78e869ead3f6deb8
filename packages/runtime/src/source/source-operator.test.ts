import { setImmediate as nextTurn } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { ManualClock } from "../ports/memory/clock.js";
import { Chain } from "../task/chain.js";
import { Task } from "../task/task.js";
import { Alignment, MAX_LEAD_RECORDS } from "./alignment.js";
import { SourceOperator } from "./source-operator.js";

const NOW = 1_000_000;

/** One subtask of a source over `logs`: an array of times for each split, to which a test may add. */
async function reading(logs, { bounded = false, chunk = 100, onBadRecord = "skip", restore, ...settings } = {}) {
  const source = {
    name: "logs",
    bounded,
    splits: () => logs.map((_, slot) => ({ id: `log ${slot}`, slot })),
    open: ({ id, slot }, position = 0) => ({
      read(limit) {
        const start = position;
        const values = logs[slot].slice(start, start + Math.min(limit, chunk));
        position += values.length;
        const locate = (i) => ({ position: `${id}, entry ${start + i}`, raw: Buffer.from(String(values[i])) });
        return { values, position, done: bounded && position === logs[slot].length, locate };
      },
    }),
  };
  const clock = new ManualClock(NOW);
  const task = new Task(clock);
  const seen = [];
  const bad = [];
  const failures = [];
  const channel = {
    blocked: false,
    readOnly: true,
    receive: ({ values }) => seen.push(...values),
    advanceTo: (time) => seen.push(`W${time}`),
    mark: ({ kind }) => seen.push(kind),
    holds: () => false,
    flush() {},
  };
  const node = { name: "events", source, settings: { time: (time) => time, ...settings } };
  const orders = () => ({ checkpoint: 0, halt: false, drain: false });
  const wiring = { alignment: new Alignment(0, 0, 1, () => {}, task.wake), onBadRecord, orders, wake: task.wake };
  const create = (context) => new SourceOperator(node, context, wiring);
  const { signal } = new AbortController();
  const around = {
    subtask: 0,
    parallelism: 1,
    clock,
    signal,
    blocked: () => channel.blocked,
    wake: task.wake,
    warn() {},
  };
  const chain = new Chain([{ id: "events", name: "events", create, restore }], around);
  chain.head.output(0).receivers.push(channel);
  chain.head.output(1).receivers.push({ receive: ({ values }) => bad.push(...values), advanceTo() {} });
  await chain.open();
  task.start({
    chain,
    input: chain.head.operator,
    routers: [channel],
    ended() {},
    fail: (error) => failures.push(error.message),
  });

  /** Gives what left the subtask in this time. */
  async function run(durationMs) {
    task.wake();
    for (let turn = 0; turn <= logs.length; turn++) {
      await nextTurn();
      clock.advance(0);
    }
    clock.advance(durationMs);
    return seen.splice(0);
  }
  return { run, channel, chain, bad, failures };
}

const watermarks = (seen) => seen.filter((event) => /^W/.test(event));

describe("the watermark", () => {
  test("is the largest time, less the bound, less 1, and never goes back", async () => {
    const { run } = await reading([[100, 95, 120, 50]], { outOfOrderMs: 10, chunk: 1 });
    expect(await run(0)).toEqual(["active", 100, "W89", 95, 120, "W109", 50]);
  });

  test("goes before a record that is behind it, wherever the chunks are cut", async () => {
    const { run } = await reading([[100, 95, 120, 109, 130]], { outOfOrderMs: 10 });
    expect(await run(0)).toEqual(["active", 100, 95, 120, "W109", 109, 130, "W119"]);
  });

  test("is kept for each split, and the slowest counts", async () => {
    const logs = [[500, 600], [100]];
    const { run } = await reading(logs);
    expect(watermarks(await run(0)).at(-1)).toBe("W99");
    logs[1].push(900);
    expect(await run(10)).toEqual([900, "W599"]);
  });

  test("of a bounded source with no bound moves only at the end", async () => {
    const { run } = await reading([[300, 100], [200]], { bounded: true, chunk: 1 });
    expect(await run(0)).toEqual(["active", 300, 100, 200, "WInfinity", "end"]);
  });

  test("is in the checkpoint, with the positions", async () => {
    const logs = [[100]];
    const first = await reading(logs);
    await first.run(0);
    const subtasks = await Promise.all(first.chain.snapshot(1));
    logs[0].push(50);
    const second = await reading(logs, { restore: { subtasks, sections: [] } });
    expect(await second.run(0)).toEqual(["active", "W99", 50]);
  });

  test("is not held back by a subtask that has no split", async () => {
    expect(await (await reading([])).run(0)).toEqual(["idle", "WInfinity", "end"]);
  });
});

describe("idleness", () => {
  test("an empty split stops holding time back after 5 s, by default", async () => {
    const logs = [[100], []];
    const { run } = await reading(logs);
    expect(await run(4000)).toEqual(["active", 100]);
    logs[0].push(200);
    expect(await run(900)).toEqual([200]);
    expect(await run(200)).toEqual(["W199"]);
  });

  test("a source whose splits are all idle says so, and wakes before its next record", async () => {
    const logs = [[100]];
    const { run } = await reading(logs, { idleAfterMs: 50 });
    expect(await run(100)).toEqual(["active", 100, "W99", "idle"]);
    logs[0].push(200);
    expect(await run(10)).toEqual(["active", 200, "W199"]);
  });

  test("time spent blocked does not count while there is something to read", async () => {
    const logs = [[100], [900]];
    const { run, channel } = await reading(logs, { idleAfterMs: 50 });
    await run(10);
    channel.blocked = true;
    logs[0].push(200);
    expect(await run(60_000)).toEqual([]);
    channel.blocked = false;
    expect(await run(0)).toEqual([200, "W199"]);
  });

  test("a quiet source can follow the wall clock", async () => {
    const { run } = await reading([[NOW]], { idleAfterMs: 500, outOfOrderMs: 20, advanceWhenIdle: true });
    expect(await run(495)).toEqual(["active", NOW, `W${NOW - 21}`]);
    expect((await run(505)).at(-1)).toBe(`W${NOW + 1000 - 21}`);
  });
});

describe("bad records", () => {
  const tomorrow = NOW + 86_400_000;

  test("one from the far future is set aside with its origin, and does not move time", async () => {
    const { run, bad, chain } = await reading([[100, tomorrow + 1, undefined, 101]]);
    expect(await run(0)).toEqual(["active", 100, 101, "W100"]);
    expect(bad).toEqual([
      {
        source: "events",
        position: "log 0, entry 1",
        raw: Buffer.from("87400001"),
        reason: expect.stringContaining("raise maxFuture"),
      },
      {
        source: "events",
        position: "log 0, entry 2",
        raw: Buffer.from("undefined"),
        reason: expect.stringContaining("its time is undefined"),
      },
    ]);
    expect(chain.head.counter("bad").value).toBe(2);
  });

  test.each([{ maxFutureMs: 86_400_001 }, { bounded: true }])("the limit does not apply with %j", async (settings) => {
    expect(await (await reading([[tomorrow + 1]], settings)).run(0)).toContain(tomorrow + 1);
  });

  test("a job that must not skip stops at the first, and says where", async () => {
    const { run, failures } = await reading([[100, "noon", "dusk"]], { bounded: true, onBadRecord: "fail" });
    await run(0);
    expect(failures).toEqual([expect.stringMatching(/^log 0, entry 1: its time is 'noon'/)]);
  });
});

test("a rate spreads the records over time", async () => {
  const { run } = await reading([new Array(1000).fill(1)], { bounded: true, rate: 200 });
  expect([...(await run(10)), ...(await run(990))].filter((event) => event === 1)).toHaveLength(200);
});

test("a subtask pauses when it is far ahead of another, until that catches up or goes idle", () => {
  for (const caughtUp of [500, Infinity]) {
    let woken = 0;
    const fast = new Alignment(
      0,
      0,
      2,
      () => {},
      () => woken++,
    );
    fast.hear([0, 1, 10]);
    fast.advance(500, MAX_LEAD_RECORDS);
    expect(fast.paused).toBe(false);
    fast.advance(501, 1);
    expect(fast.paused).toBe(true);
    fast.hear([0, 1, caughtUp]);
    expect([fast.paused, woken]).toEqual([false, 1]);
  }
});
