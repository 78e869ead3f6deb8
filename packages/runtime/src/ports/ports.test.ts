// One contract for each port, which its NATS or real-time adapter and its in-memory twin must both meet.
import { randomBytes } from "node:crypto";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { type Clock, sleep, systemClock } from "./clock.js";
import { ManualClock } from "./memory/clock.js";
import { MemoryStore } from "./memory/store.js";
import { MemoryNetwork, MemoryTransport } from "./memory/transport.js";
import { connectNats } from "./nats/connect.js";
import { type NatsServer, startNatsServer } from "./nats/server.js";
import { LOG_ENTRIES, type Store } from "./store.js";
import { MAX_PAYLOAD_BYTES, type Transport } from "./transport.js";

type Open = () => Promise<{ transport: Transport; store: Store; close(): unknown }>;

let server: NatsServer;
beforeAll(async () => {
  server = await startNatsServer();
});
afterAll(() => server.stop());

const [network, memoryStore] = [new MemoryNetwork(), new MemoryStore()];
const ADAPTERS: [string, Open][] = [
  ["NATS", () => connectNats({ url: server.url }, { name: "test", create: {} })],
  [
    "memory",
    async () => {
      const transport = new MemoryTransport(network, systemClock);
      return { transport, store: memoryStore, close: () => transport.close() };
    },
  ],
];

const bytes = (text: string) => Buffer.from(text);
const text = (value?: Uint8Array) => value && Buffer.from(value).toString();
const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 60_000, interval: 5 });

describe.each(ADAPTERS)("%s", (_, open) => {
  async function two() {
    const both = [await open(), await open()];
    onTestFinished(async () => void (await Promise.all(both.map((ports) => ports.close()))));
    return both;
  }

  describe("transport", () => {
    test("delivers in order to every subscriber of the subject, the sender's own too, and to no other", async () => {
      const [a, b] = await two();
      const heard: Record<string, unknown[]> = { a: [], b: [], other: [] };
      a.transport.subscribe("news.1", (payload) => heard.a.push(text(payload)));
      b.transport.subscribe("news.1", (payload) => heard.b.push(text(payload)));
      b.transport.subscribe("news.2", (payload) => heard.other.push(text(payload)));
      await b.transport.flush();
      const sent = Array.from({ length: 500 }, (_, i) => String(i));
      for (const each of sent) a.transport.publish("news.1", bytes(each));
      await eventually(() => expect(heard).toEqual({ a: sent, b: sent, other: [] }));
    });

    test("keeps nothing for a later subscriber, and gives nothing to a cancelled one", async () => {
      const [a] = await two();
      const heard: unknown[] = [];
      a.transport.publish("late", bytes("before"));
      await a.transport.flush();
      const cancel = a.transport.subscribe("late", () => heard.push("cancelled"));
      a.transport.subscribe("late", (payload) => heard.push(text(payload)));
      a.transport.publish("late", bytes("after"));
      cancel();
      cancel();
      await eventually(() => expect(heard).toEqual(["after"]));
    });

    test("answers a request of the largest size, and refuses a larger one", async () => {
      const [a, b] = await two();
      b.transport.subscribe("echo", (payload, reply) => reply(payload));
      await b.transport.flush();
      const payload = randomBytes(MAX_PAYLOAD_BYTES);
      expect(payload.equals(await a.transport.request("echo", payload, 60_000))).toBe(true);
      expect(() => a.transport.publish("echo", new Uint8Array(MAX_PAYLOAD_BYTES + 1))).toThrow("too large");
    });

    test("tells a listener that is silent from one that has gone", async () => {
      const [a, b] = await two();
      b.transport.subscribe("silent", () => {});
      await b.transport.flush();
      await expect(a.transport.request("silent", bytes(""), 20)).rejects.toMatchObject({ why: "timeout" });
      await b.close();
      await eventually(() =>
        expect(a.transport.request("silent", bytes(""), 1000)).rejects.toMatchObject({ why: "nobody" }),
      );
    });
  });

  describe("store", () => {
    test("swaps only at the revision given", async () => {
      const [{ store }, other] = await two();
      expect(await store.get("swap.a")).toBeUndefined();
      expect(await store.swap("swap.a", bytes("no"), 7)).toBeUndefined();
      const first = (await store.swap("swap.a", bytes("one"), 0))!;
      expect(await store.swap("swap.a", bytes("no"), 0)).toBeUndefined();
      const second = await other.store.swap("swap.a", bytes("two"), first);
      expect(second).toBeGreaterThan(first);
      expect(await store.swap("swap.a", bytes("no"), first)).toBeUndefined();
      const entry = await store.get("swap.a");
      expect([text(entry?.value), entry?.revision]).toEqual(["two", second]);
    });

    test("lets one of many racing writers win", async () => {
      const both = await two();
      const results = await Promise.all(
        Array.from({ length: 20 }, (_, i) => both[i % 2].store.swap("race", bytes(`${i}`), 0)),
      );
      const winners = results.flatMap((revision, i) => (revision ? [`${i}`] : []));
      expect(winners).toEqual([text((await both[0].store.get("race"))?.value)]);
    });

    test("lists by whole tokens", async () => {
      const [{ store }] = await two();
      for (const name of ["list", "list.a", "list.b.c", "lists.d"]) {
        await store.swap(name, bytes(""), 0);
        await store.writeBlob(name, bytes("x"));
      }
      expect((await store.keys("list")).sort()).toEqual(["list.a", "list.b.c"]);
      expect((await store.blobs("list")).sort()).toEqual(["list.a", "list.b.c"]);
      expect(await store.keys("nothing")).toEqual([]);
    });

    test.each([0, 1, 256 * 1024, 5_000_001])("keeps a blob of %i bytes until it is deleted", async (length) => {
      const [{ store }, other] = await two();
      const [name, content] = [`blob.${length}`, randomBytes(length)];
      await store.writeBlob(name, content);
      await store.writeBlob(name, content);
      await store.writeBlob(`${name}.below`, bytes("x"));
      expect(content.equals((await other.store.readBlob(name, length))!)).toBe(true);
      expect(await store.readBlob(name, length + 1)).toBeUndefined();
      await store.deleteBlob(name);
      await store.deleteBlob(name);
      expect(await store.readBlob(name, length)).toBeUndefined();
      expect(await store.blobs(name)).toEqual([`${name}.below`]);
    });

    test("keeps a log's newest entries, in order", async () => {
      const [{ store }] = await two();
      await store.append("short", bytes("only"));
      await Promise.all(Array.from({ length: LOG_ENTRIES + 2 }, (_, i) => store.append("long", bytes(`${i}`))));
      const page = await store.readLog("long", 0);
      expect(page.slice(0, 2).map(({ value }) => text(value))).toEqual(["2", "3"]);
      expect(text((await store.readLog("long", page[0].revision))[0].value)).toBe("3");
      const short = await store.readLog("short", 0);
      expect(short.map(({ value }) => text(value))).toEqual(["only"]);
      expect(await store.readLog("short", short[0].revision)).toEqual([]);
    });
  });
});

describe.each<[string, () => [Clock, (ms: number) => unknown]]>([
  ["the system's clock", () => [systemClock, (ms) => sleep(systemClock, ms)]],
  [
    "a manual clock",
    () => {
      const clock = new ManualClock();
      return [clock, (ms) => clock.advance(ms)];
    },
  ],
])("%s", (_, make) => {
  test("runs actions later, once, unless they are cancelled or not yet due", async () => {
    const [clock, pass] = make();
    const ran: string[] = [];
    const began = clock.elapsed();
    clock.after(20, () => ran.push("later"));
    clock.after(-5, () => ran.push("overdue"));
    clock.after(5, () => ran.push("cancelled"))();
    clock.soon(() => ran.push("soon"));
    const cancel = clock.after(2 ** 40, () => ran.push("in decades"));
    expect(ran).toEqual([]);
    await pass(30);
    await eventually(() => expect(ran.toSorted()).toEqual(["later", "overdue", "soon"]));
    expect(clock.elapsed() - began).toBeGreaterThan(20);
    cancel();
  });
});
