import { count, defineJob, FatalError, fromArray, tumbling } from "millrace";
import { describe, expect, test } from "vitest";
import { labs } from "#labs/catalog";
import hourlyTips from "#labs/hourly-tips";
import { statusReport } from "../../packages/cli/src/terminal/reports.js";
import { NOON, StillCluster } from "./still-cluster.fixture.js";

const discard = { name: "discard", open: () => ({ write() {} }) };
const kinds = (status) => status.diagnosis.map(({ kind }) => kind);

/** Three live partitions. `give` is asked every 100 ms for a partition's records, and told how long the job has run. */
function topic(cluster, give) {
  return {
    name: "topic",
    bounded: false,
    splits: () => [0, 1, 2].map((slot) => ({ id: `partition ${slot}`, slot })),
    open: ({ slot }, position = 0) => ({
      async read() {
        await cluster.sleep(100);
        return { values: await give(slot, 100 * ++position), position };
      },
    }),
  };
}

/** 0, 1, 2, … as fast as they are taken. */
const numbers = {
  name: "numbers",
  bounded: false,
  splits: () => [{ id: "all", slot: 0 }],
  open: (_split, next = 0) => ({
    read: (limit) => ({ values: Array.from({ length: limit }, () => next++), position: next }),
  }),
};

function start(build, settings = {}) {
  const cluster = new StillCluster();
  const definition = defineJob("patient", { parallelism: 3 }, (job) => void build(job, cluster));
  return cluster.start(definition, { checkpointIntervalMs: 2000, ...settings });
}

const hits = (give, reading = {}, size = "1m") =>
  start((job, cluster) =>
    job
      .from(topic(cluster, give), { time: (ms) => NOON + ms, ...reading })
      .name("clicks")
      .keyBy((ms) => ms % 7)
      .window(tumbling(size))
      .aggregate(count())
      .name("per minute")
      .to(discard),
  );

describe("event time", () => {
  const never = new Promise(() => {});
  const stalling = (instead) => (slot, ms) => (slot === 1 && ms > 2000 ? instead : [ms]);

  test.each([
    ["whose read never returns", never, {}],
    ["that is empty and may not go idle", [], { idleAfter: Number.POSITIVE_INFINITY }],
  ])("names a partition %s, and the window that waits for it", async (_how, instead, reading) => {
    const status = await (await hits(stalling(instead), reading)).after(12);
    expect(kinds(status)).toEqual(["stalled-split"]);
    // Its last record was at 2 s, and the first minute's last millisecond is 58 s after the watermark.
    expect(status.diagnosis[0].message).toMatch(
      /^Split "partition 1" of source "clicks" has given nothing for \d+\.\d s, and holds the watermark back at 2024-01-01T12:00:01.999Z\. .* "per minute" fires when the watermark reaches 2024-01-01T12:00:59.999Z: 58\.0 s more/,
    );
    expect(statusReport(status)).toContain(`! ${status.diagnosis[0].message}\n  Check what writes`);
  });

  test("names a partition that never gave a record, and forgets it when it does", async () => {
    const cluster = await hits((slot, ms) => (slot === 2 && ms < 12_000 ? [] : [ms]), { idleAfter: "1h" });
    expect((await cluster.after(11)).diagnosis[0].message).toMatch(/"partition 2" .* back from the start/);
    expect(kinds(await cluster.after(3))).toEqual([]);
  });

  test("says nothing of a partition that goes idle, but tells when the window closes", async () => {
    const cluster = await hits(stalling([]));
    for (let second = 0; second < 15; second++) expect(kinds(await cluster.after(1))).toEqual([]);
    expect((await cluster.after(5)).eventTime).toMatch(
      /^Event time is at 2024-01-01T12:00:19.*split "partition [02]".*12:00:59.999Z: 40\.\d s more of event time, or about (39|4[012])\.\d s/,
    );
  });

  test("says that a last window waits for more input, unless the source advances when idle", async () => {
    const drying = (_slot, ms) => (ms > 2000 ? [] : [ms]);
    const [finding, ...others] = (await (await hits(drying)).after(15)).diagnosis;
    expect([finding.kind, others]).toEqual(["no-input", []]);
    expect(finding.advice).toContain("advanceWhenIdle");
    expect(kinds(await (await hits(drying, { advanceWhenIdle: true })).after(15))).toEqual([]);
  });

  test("says that a source has never read anything", async () => {
    const { diagnosis } = await (await hits(() => [])).after(10);
    expect(diagnosis).toMatchObject([{ kind: "no-input", advice: expect.stringContaining("0 records") }]);
  });

  test("counts late and bad records, and shows some", async () => {
    const odd = { 5000: [100, 200], 6000: [Number.NaN] };
    const { diagnosis } = await (await hits((slot, ms) => (slot === 0 && odd[ms]) || [ms], {}, "1s")).after(8);
    expect(diagnosis).toMatchObject([
      { message: 'The source "clicks" set 1 bad record aside.', examples: [expect.stringContaining("NaN")] },
      { message: '2 records came too late for step "per minute".' },
    ]);
    expect(diagnosis[1].examples.toSorted().map((text) => text.slice(0, 24))).toEqual([
      "2024-01-01T12:00:00.100Z",
      "2024-01-01T12:00:00.200Z",
    ]);
  });

  test("keeps the examples of a job that ends at once, and bounds them", async () => {
    const values = [5000, ...Array.from({ length: 50 }, (_, ms) => ms)].map((ms) => ({ ms, text: "x".repeat(9999) }));
    const cluster = await start((job) =>
      job
        .from(fromArray(values), { time: ({ ms }) => ms, outOfOrder: 0 })
        .windowAll(tumbling("1s"))
        .process(() => [])
        .to(discard),
    );
    const { state, diagnosis } = await cluster.after(2);
    expect([state, diagnosis[0].message]).toEqual(["finished", expect.stringMatching(/^50 records came too late/)]);
    expect(diagnosis[0].examples.map((text) => text.length < 310)).toEqual([true, true, true]);
  });
});

describe("the bottleneck", () => {
  const slowSink = (cluster, msPerRecord) => ({
    name: "warehouse",
    open: () => ({ write: (values) => cluster.sleep(msPerRecord * values.length) }),
  });

  test.each([
    ["in the source's task", (stream) => stream],
    ["behind two shuffles", (stream) => stream.rebalance().map(String).rebalance()],
  ])("is a slow sink %s", async (_where, route) => {
    const cluster = await start((job, cluster) => route(job.from(numbers)).to(slowSink(cluster, 5)));
    const status = await cluster.after(9);
    expect(kinds(status)).toEqual(["bottleneck"]);
    expect(status.diagnosis[0].message).toMatch(/^The sink "warehouse" is the bottleneck: .* (9\d|100)% .* its writes/);
    expect(status.steps.at(-1).busy).toBeGreaterThan(0.9);
  });

  test("is the one slow step in a chain", async () => {
    const cluster = await start((job, { clock }) => {
      const costing = (ms) => (n) => clock.compute(ms) ?? n;
      job.from(numbers).map(costing(0.1)).map(costing(0.8)).name("score").map(costing(0.1)).to(discard);
    });
    expect((await cluster.after(10)).diagnosis).toMatchObject([
      { kind: "bottleneck", message: expect.stringMatching(/"score" .* 80% of its time in its own code/) },
    ]);
  });

  test("is not a sink that is always writing but keeps up", async () => {
    const batching = (cluster) => ({ name: "batching", open: () => ({ write: () => cluster.sleep(20) }) });
    const status = await (await start((job, cluster) => job.from(numbers, { rate: 500 }).to(batching(cluster)))).after(
      10,
    );
    expect(status.steps.at(-1).busy).toBeGreaterThan(0.9);
    expect(kinds(status)).toEqual([]);
  });
});

describe("keys and state", () => {
  const keyed = (keyOf) =>
    start((job) =>
      job
        .from(numbers, { rate: 400 })
        .keyBy(keyOf)
        .reduce((a) => a)
        .name("first")
        .to(discard),
    );

  test("names a key with four records in five", async () => {
    const { diagnosis } = await (await keyed((n) => (n % 5 > 0 ? "<big>" : `small ${n % 50}`))).after(9);
    expect(diagnosis).toMatchObject([{ kind: "hot-key" }]);
    expect(diagnosis[0].message).toMatch(/^The key '<big>' is hot: it has about (7[5-9]|8[0-5])% .* step "first"/);
  });

  test.each([
    ["spread evenly", (n) => n % 100],
    ["that fill up", (n) => Math.imul(n * n + 1, 0x9e3779b1) >>> 22],
  ])("says nothing of keys %s", async (_how, keyOf) => {
    expect(kinds(await (await keyed(keyOf)).after(10))).toEqual([]);
  });

  test("names the state that hourly-tips --show running-max keeps for ever", async () => {
    const options = { show: "running-max", endless: true, rate: 300 };
    const status = await (await new StillCluster().start(hourlyTips, { options })).after(10);
    const step = status.steps.at(-2);
    expect(status.diagnosis).toMatchObject([{ kind: "growing-state", step: step.id }]);
    expect(status.diagnosis[0].message).toContain(`The state of step "${step.name}" only grows`);
  });
});

describe("failures", () => {
  test("tells why the last attempt failed, until that is old news", async () => {
    let thrown = false;
    const once = (ms) => {
      if (ms < 1500 || thrown) return ms;
      thrown = true;
      throw new Error("out of cheese");
    };
    const cluster = await start(
      (job, cluster) =>
        job
          .from(topic(cluster, (_, ms) => [ms]))
          .map(once)
          .to(discard),
      {
        parallelism: 1,
        workers: 1,
      },
    );
    expect((await cluster.after(6)).diagnosis).toMatchObject([
      { kind: "failure", message: expect.stringMatching(/^Attempt 1 failed .* in map: Error: out of cheese/) },
    ]);
    const now = cluster.clock.now.bind(cluster.clock);
    cluster.clock.now = () => now() + 300_000;
    expect(kinds(await cluster.after(0))).toEqual([]);
  });

  test("tells why the job failed", async () => {
    const broken = { name: "broken", open: () => Promise.reject(new FatalError("no such table")) };
    const { diagnosis } = await (await start((job) => job.from(numbers).to(broken))).after(2);
    expect(diagnosis).toMatchObject([{ kind: "failure", message: "The job failed: in broken: no such table" }]);
  });

  test("tells that a checkpoint waits for a sink's commit", async () => {
    const down = { name: "down", open: () => ({ write() {}, prepare: () => 1, commit: () => new Promise(() => {}) }) };
    const { diagnosis } = await (await start((job) => job.from(numbers, { rate: 10 }).to(down))).after(13);
    expect(diagnosis).toMatchObject([
      { message: expect.stringMatching(/^Checkpoint 1 has waited .* a sink to commit/) },
    ]);
  });

  test("tells that there is no worker", async () => {
    expect(kinds(await (await start((job) => job.from(numbers).to(discard), { workers: 0 })).after(1))).toEqual([
      "no-workers",
    ]);
  });
});

// web-enrich is left out, since it waits for a real server.
const healthy = labs.filter(({ name, file }) => name !== "web-enrich" && file.endsWith(".ts"));
test.each(healthy)("$name is healthy at every second", async ({ file }) => {
  const { default: definition } = await import(file);
  const cluster = await new StillCluster().start(definition, {
    options: { endless: true, rate: 130 },
    checkpointIntervalMs: 3000,
  });
  for (let second = 0; second < 10; second++) expect((await cluster.after(1)).diagnosis).toEqual([]);
  expect((await cluster.after(0)).records.read).toBeGreaterThan(1100);
});

test("the history has the rates that the job was given", async () => {
  const cluster = await start((job) =>
    job
      .from(numbers, { rate: 300 })
      .filter((n) => n % 3 === 0)
      .to(discard),
  );
  await cluster.after(6);
  const history = await cluster.drive(cluster.client.call("history", "patient"));
  expect(history.length).toBeGreaterThan(3);
  for (const { readRate, writtenRate } of history) {
    expect([readRate / 300, writtenRate / 100]).toEqual([expect.closeTo(1, 1), expect.closeTo(1, 1)]);
  }
});

test("with metrics off nothing is measured, and the counts are the last checkpoint's", async () => {
  const cluster = await start(
    (job) =>
      job
        .from(numbers, { rate: 50 })
        .keyBy(() => 0)
        .reduce((a) => a)
        .to(discard),
    {
      metrics: "off",
    },
  );
  const { steps, records, diagnosis } = await cluster.after(3);
  expect([steps.flatMap(({ subtasks }) => subtasks), diagnosis]).toEqual([[], []]);
  expect(records.read).toBeGreaterThan(50);
  expect(await cluster.drive(cluster.client.call("history", "patient"))).toEqual([]);
});

test("readings too large for one message still arrive", async () => {
  const counting = (n, context) => {
    for (let i = 0; i < 200; i++) context.counter(String(i).padEnd(1000, "x")).value++;
    return n;
  };
  const cluster = await start((job) => job.from(numbers, { rate: 20 }).rebalance().map(counting).to(discard), {
    parallelism: 8,
    workers: 1,
    checkpointIntervalMs: "off",
  });
  const { state, steps } = await cluster.after(1.5);
  expect([state, steps[1].subtasks.length]).toEqual(["running", 8]);
  expect(Object.values(steps[1].counters)).toEqual(new Array(200).fill(steps[1].recordsIn));
  expect(steps[1].recordsIn).toBeGreaterThan(8);
});
