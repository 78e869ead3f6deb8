import { expect, test } from "vitest";
import { ManualClock } from "../ports/memory/clock.js";
import { MemoryStore } from "../ports/memory/store.js";
import { MemoryNetwork, MemoryTransport } from "../ports/memory/transport.js";
import type { InputEvent } from "../task/input.js";
import { MAX_WINDOW_BYTES } from "./credit.js";
import { Exchange } from "./exchange.js";
import { Gate } from "./gate.js";

/** One channel from share 0 to share 1. `lose` is asked about each message, by the share it goes to. */
function channel(lose: (to: string) => boolean = () => false) {
  const clock = new ManualClock();
  const network = new MemoryNetwork((_from, _to, arrive, subject) => void (lose(subject) || clock.after(1, arrive)));
  const failures: string[] = [];
  const [from, to] = [0, 1].map(
    (share) =>
      new Exchange(
        { clock, transport: new MemoryTransport(network, clock), store: new MemoryStore() },
        {
          share,
          remoteInputs: 1,
          probeEveryMs: 100,
          silenceLimitMs: 1000,
          subjectOf: String,
          fail: (error) => failures.push((error as Error).message),
        },
      ),
  );
  const writer = from.writer(0, 1, "step", () => {});
  const reader = to.reader(0, 0, 0, () => {});
  const send = (value: unknown): void => {
    writer.push(value, 0);
    writer.flush();
  };
  const readFor = (ms: number): unknown[] => {
    const values: unknown[] = [];
    for (let i = 0; i < ms; i++) {
      clock.advance(1);
      writer.flush();
      for (let event = reader.next(); event; event = reader.next())
        if (event.kind === "records") values.push(...event.batch.values);
    }
    return values;
  };
  return { clock, writer, send, readFor, failures };
}

test("a sender is held up by a receiver that does not read, and nothing is lost when it does again", () => {
  const { clock, writer, send, readFor, failures } = channel();
  const sent: string[] = [];
  while (writer.waitingBytes === 0) {
    sent.push(`${sent.length}`.padEnd(100));
    send(sent.at(-1));
    clock.advance(200);
  }
  expect(sent.length * 100).toBeLessThan(MAX_WINDOW_BYTES);
  expect(readFor(50)).toEqual(sent);
  expect(failures).toEqual([]);
});

test.each([
  ["in the middle", 2],
  ["at the tail", 3],
])("a frame lost %s fails the attempt, and what follows it is not delivered", (_, lost) => {
  let count = 0;
  const { send, readFor, failures } = channel((to) => to === "1" && ++count === lost);
  for (const value of [1, 2, 3]) send(value);
  expect(readFor(300)).toEqual([1, 2].slice(0, lost - 1));
  expect(failures[0]).toMatch("a frame was lost");
});

test("lost credit only costs time", () => {
  let count = 0;
  const { send, readFor, failures } = channel((to) => to === "0" && ++count % 3 !== 0);
  const sent = Array.from({ length: 200 }, (_, i) => `${i}`.padEnd(500));
  for (const value of sent) send(value);
  expect(readFor(20_000)).toEqual(sent);
  expect(failures).toEqual([]);
});

test("a receiver that never answers fails the attempt", () => {
  const { send, readFor, failures } = channel(() => true);
  send(1);
  readFor(1200);
  expect(failures[0]).toMatch("cannot reach each other");
});

test("a gate lets no record past a barrier until every channel has given it, even as its first mark", () => {
  const record = (value: string): InputEvent => ({
    kind: "records",
    batch: { values: [value], times: new Float64Array(1) },
    input: 0,
  });
  const barrier: InputEvent = { kind: "barrier", checkpoint: 1 };
  const lanes: InputEvent[][] = [
    [barrier, record("after")],
    [{ kind: "active" }, record("before"), record("before"), barrier],
  ];
  const gate = new Gate(lanes.map((events) => ({ next: () => events.shift() })));
  const seen: unknown[] = [];
  for (let event = gate.next(false); event; event = gate.next(false)) {
    seen.push(event.kind === "records" ? event.batch.values[0] : event.kind);
  }
  expect(seen).toEqual(["active", "before", "before", "barrier", "after"]);
});
