import { setTimeout as sleep } from "node:timers/promises";
import { jetstreamSink, raw, writeAll } from "millrace/connectors";
import { nanos } from "nats";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { type JetStream, startJetStream } from "../support/jetstream.js";
import { startRelay } from "../support/relay.js";
import { openWriter, range, refusal } from "./drive.js";
import { serverSinkContract } from "./sink-contract.js";

/** The shortest that the server allows. */
const DUPLICATE_WINDOW_MS = 100;

let nats: JetStream;
beforeAll(async () => {
  nats = await startJetStream();
});
afterAll(() => nats?.stop());

async function newTarget(config = {}) {
  const stream = await nats.createStream({ duplicate_window: nanos(DUPLICATE_WINDOW_MS), ...config });
  const relay = await startRelay(nats.port);
  onTestFinished(relay.close);
  const options = { url: nats.url, stream, subject: `${stream}.out` };
  return {
    server: nats,
    relay,
    options,
    sink: jetstreamSink(options),
    relayed: jetstreamSink({ ...options, url: nats.url.replace(`:${nats.port}`, `:${relay.port}`) }),
    read: async () => (await nats.read(stream)).map((message) => message.json()),
  };
}

serverSinkContract(newTarget);

test("finishes half a commit after the duplicate window, with other messages in between", async () => {
  const { sink, relayed, relay, options, read } = await newTarget();
  const dead = await openWriter(relayed);
  const prepared = await dead.prepare(1, range(0, 1000));
  const held = relay.holdAfter(50_000);
  const commit = dead.commit(prepared).catch(() => {});
  await held;
  await expect.poll(async () => (await read()).length, { timeout: 60_000 }).toBeGreaterThan(0);
  dead.abort();
  await commit;
  await nats.publish([[options.subject, "-1"]]);
  await sleep(5 * DUPLICATE_WINDOW_MS);
  await (await openWriter(sink)).commit(prepared);
  relay.release();
  const found = await read();
  expect(found.indexOf(-1)).toBeLessThan(1000);
  expect(found.filter((n) => n >= 0)).toEqual(range(0, 1000));
});

test("keeps each writer's order while several write to one stream", async () => {
  const { sink, read } = await newTarget();
  const writers = await Promise.all(range(0, 3).map((subtask) => openWriter(sink, { subtask })));
  const shareOf = (subtask) => range(0, 9000).filter((n) => n % 3 === subtask);
  await Promise.all(writers.map((writer, subtask) => writer.publish(1, shareOf(subtask))));
  const found = await read();
  for (const subtask of range(0, 3)) expect(found.filter((n) => n % 3 === subtask)).toEqual(shareOf(subtask));
});

test("creates its stream, and picks a subject and headers for each record", async () => {
  const sink = jetstreamSink({
    url: nats.url,
    stream: "made",
    create: { subjects: ["made.*"] },
    subject: (user) => `made.${user}`,
    headers: (user) => ({ User: user }),
  });
  await writeAll(sink, ["ann", "bo"]);
  expect((await nats.read("made")).map((each) => [each.subject, each.headers.get("User"), each.string()])).toEqual([
    ["made.ann", "ann", '"ann"'],
    ["made.bo", "bo", '"bo"'],
  ]);
});

test("refuses what the stream would, before it reaches a checkpoint", async () => {
  const { options } = await newTarget({ max_msg_size: 1000 });
  const write = async (more, value) => (await openWriter(jetstreamSink({ ...options, ...more }))).write([value]);
  for (const subject of ["elsewhere", `${options.stream}.a b`, `${options.stream}.*`, `${options.stream}.a\r\nPUB`]) {
    await expect(write({ subject: () => subject }, 1)).rejects.toThrow("is not a subject of the stream");
  }
  for (const headers of [{ "Nats-Rollup": "all" }, { a: "b\r\nc: d" }]) {
    await expect(write({ headers: () => headers }, 1)).rejects.toThrow("cannot write the header");
  }
  await expect(write({ format: raw() }, new Uint8Array(1000))).rejects.toThrow("too large for the stream");
});

test("writes at once, and to a work queue, when at-least-once is asked for", async () => {
  const { sink, options } = await newTarget({ retention: "workqueue" });
  expect(await refusal(() => sink)).toContain("at-least-once");
  await (await openWriter(jetstreamSink({ ...options, guarantee: "at-least-once" }))).write(range(0, 5000));
  expect((await nats.manage((manager) => manager.streams.info(options.stream))).state.messages).toBe(5000);
});

test("refuses a job whose stream, subject or login is wrong", async () => {
  const { options } = await newTarget();
  const refused = (more) => refusal(() => jetstreamSink({ ...options, ...more }));
  expect(await refused({ stream: "absent" })).toContain('no stream "absent"');
  expect(await refused({ subject: "elsewhere" })).toContain(`must match ${options.stream}.>`);
  expect(await refused({ url: nats.url.replace("nats-s3cret", "wrong-s3cret") })).toContain("check the user");
});
