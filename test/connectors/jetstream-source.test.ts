import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { csv, jetstreamSink, jetstreamSource, msgpack, writeAll } from "millrace/connectors";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startNatsServer } from "#runtime/nats";
import { writeCertificate } from "../support/certificate.js";
import { type JetStream, startJetStream } from "../support/jetstream.js";
import { startRelay } from "../support/relay.js";
import { listSplits, openFirst, openReader, PATIENTLY, range, readSplits, refusal } from "./drive.js";

let nats: JetStream;
beforeAll(async () => {
  nats = await startJetStream();
});
afterAll(() => nats?.stop());

/** A stream of the numbers below `count`, each on the subject that ends in its remainder by three. */
async function numbers(count, config = {}) {
  const stream = await nats.createStream(config);
  const add = (start, end) => nats.publish(range(start, end).map((n) => [`${stream}.${n % 3}`, `${n}`]));
  await add(0, count);
  const purge = (seq) => nats.manage((manager) => manager.streams.purge(stream, { seq }));
  return { stream, add, purge, source: (options = {}) => jetstreamSource({ url: nats.url, stream, ...options }) };
}

test("reads each subject as a split of its own, in order", async () => {
  const { stream, source } = await numbers(15_000);
  const subjects = [0, 1, 2, "unused"].map((token) => `${stream}.${token}`);
  const expected = [0, 1, 2, 3].map((rest) => range(0, 15_000).filter((n) => n % 3 === rest));
  expect(await readSplits(source({ subjects, end: "latest" }))).toEqual(expected);
});

test("resumes after a saved position, and follows new messages", async () => {
  const { source, add } = await numbers(100);
  const { position } = await (await openFirst(source())).take(40);
  const resumed = await openFirst(source(), position);
  expect((await resumed.take()).values).toEqual(range(40, 100));
  await add(100, 110);
  expect((await resumed.take(10)).values).toEqual(range(100, 110));
});

test("refuses a position that a later release saved", async () => {
  const source = (await numbers(1)).source();
  const [split] = await listSplits(source);
  await expect(openReader(source, { ...split, version: 2 }, 1)).rejects.toThrow("has format 2");
});

test("starts and ends at a sequence, a time or the latest message", async () => {
  const { source, add } = await numbers(10);
  const [live, bounded] = [source({ start: "latest" }), source({ end: "latest" })];
  const [[fromLatest], [toLatest]] = [await listSplits(live), await listSplits(bounded)];
  await sleep(5);
  const time = new Date();
  await sleep(5);
  await add(10, 20);
  expect((await (await openReader(live, fromLatest)).take(10)).values).toEqual(range(10, 20));
  expect(await (await openReader(bounded, toLatest)).take()).toMatchObject({ values: range(0, 10), done: true });
  expect(await readSplits(source({ start: { sequence: 4 }, end: { sequence: 7 } }))).toEqual([[3, 4, 5]]);
  expect(await readSplits(source({ start: { time }, end: "latest" }))).toEqual([range(10, 20)]);
  expect(await readSplits(source({ end: { time } }))).toEqual([range(0, 10)]);
  expect(await readSplits(source({ start: { time: Date.now() + 60_000 }, end: "latest" }))).toEqual([[]]);
  expect(await readSplits((await numbers(0)).source({ end: "latest" }))).toEqual([[]]);
});

test.each([msgpack(), csv({ columns: { n: "number" } })])(
  "gives subject, headers and time with $name",
  async (format) => {
    const { stream, source } = await numbers(0);
    const subject = `${stream}.a`;
    await writeAll(jetstreamSink({ url: nats.url, stream, subject, format, headers: () => ({ By: "me" }) }), [
      { n: 1 },
    ]);
    const timestamp = Math.floor((await nats.read(stream))[0].info.timestampNanos / 1e6);
    const map = (value, message) => ({ ...value, ...message });
    const { values, times } = await (await openFirst(source({ format, map }))).take(1);
    expect(values).toMatchObject([{ n: 1, subject, sequence: 1, headers: { By: "me" }, timestamp: times[0] }]);
    expect(Math.abs(times[0] - timestamp)).toBeLessThanOrEqual(1);
  },
);

test("sets a malformed message aside with its place and bytes", async () => {
  const { stream, source, add } = await numbers(2);
  await nats.publish([[`${stream}.0`, "{oops"]]);
  await add(2, 4);
  const { values, bad } = await (await openFirst(source({ end: "latest" }))).take();
  expect(values).toEqual([0, 1, 2, 3]);
  expect(bad).toMatchObject([{ position: `stream ${stream}, sequence 3`, raw: new TextEncoder().encode("{oops") }]);
});

test("neither skips nor repeats across broken connections and a crash of the server", async () => {
  const { source, add } = await numbers(12_000);
  const relay = await startRelay(nats.port);
  onTestFinished(relay.close);
  const { take, warnings } = await openFirst(source({ url: nats.url.replace(`:${nats.port}`, `:${relay.port}`) }));
  for (const start of [0, 4000, 8000]) {
    expect((await take(4000)).values).toEqual(range(start, start + 4000));
    relay.cut();
  }
  await nats.crash();
  const rest = take(10);
  await expect.poll(() => warnings.join(), PATIENTLY).toContain("trying again");
  await nats.restart();
  await add(12_000, 12_010);
  expect((await rest).values).toEqual(range(12_000, 12_010));
  expect(warnings.join()).not.toContain("s3cret");
});

describe("retention", () => {
  test("that removed unread messages is an error, or on request a warning", async () => {
    const { source, add } = await numbers(10, { max_msgs: 10 });
    const { position } = await (await openFirst(source())).take(4);
    await add(10, 20);
    const loss = "retention removed sequences 5 to 10 of the stream";
    await expect((await openFirst(source(), position)).take()).rejects.toThrow(loss);
    const lenient = await openFirst(source({ onDataLoss: "warn" }), position);
    expect((await lenient.take(10)).values).toEqual(range(10, 20));
    expect(lenient.warnings).toEqual([expect.stringContaining(loss)]);
  });

  test("that emptied the stream is noticed too", async () => {
    const { source, purge } = await numbers(10);
    await purge(11);
    await expect((await openFirst(source(), 5)).take()).rejects.toThrow("retention removed sequences 5 to 10");
  });

  test("is no loss before the earliest message, nor for single deletions", async () => {
    const { stream, source, purge } = await numbers(10);
    await purge(4);
    await nats.manage((manager) => manager.streams.deleteMessage(stream, 6));
    expect(await readSplits(source({ end: "latest" }))).toEqual([[3, 4, 6, 7, 8, 9]]);
  });

  test("is no loss for a quiet subject that has kept up with the stream", async () => {
    const { stream, source, purge } = await numbers(10);
    const quiet = await openFirst(source({ subjects: [`${stream}.quiet`] }));
    await quiet.take();
    await purge(11);
    await nats.publish([[`${stream}.quiet`, "42"]]);
    expect((await quiet.take(1)).values).toEqual([42]);
  });

  test("is suspected when a stream ends before the saved position", async () => {
    await expect((await openFirst((await numbers(3)).source(), 50)).take()).rejects.toThrow("deleted and made again");
  });
});

test("refuses a job that could not be read exactly once", async () => {
  const { stream, source } = await numbers(0);
  expect(await refusal(() => source({ stream: "absent" }))).toContain('no stream "absent"');
  expect(await refusal(() => source({ subjects: [`${stream}.*`, `${stream}.1`] }))).toContain("overlap");
  expect(await refusal(() => source({ subjects: ["elsewhere"] }))).toContain("nothing on elsewhere");
  expect(await refusal(() => source({ start: "first" }))).toContain('"earliest", "latest"');
  expect(await refusal((await numbers(0, { retention: "interest" })).source)).toContain("limits retention");
});

test("connects over TLS with a token, and only to a server that it trusts", async () => {
  const folder = mkdtempSync(join(tmpdir(), "millrace-tls-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const { cert, key } = writeCertificate(folder);
  const config = `tls { cert_file: "${cert}", key_file: "${key}", timeout: 30 }`;
  const server = await startNatsServer({ token: "s3cret", config });
  onTestFinished(server.stop);
  const options = { url: server.url.replace("nats:", "tls:"), stream: "safe" };
  expect(await refusal(() => jetstreamSource(options))).toContain("`tlsCa`");
  await writeAll(jetstreamSink({ ...options, tlsCa: cert, subject: "safe", create: { subjects: ["safe"] } }), [1, 2]);
  expect(await readSplits(jetstreamSource({ ...options, tlsCa: cert, end: "latest" }))).toEqual([[1, 2]]);
});
