import {
  avg,
  calendarDays,
  count,
  cumulating,
  type Job,
  type KeyedStream,
  maxBy,
  type Sink,
  type Source,
  type Stream,
  session,
  sliding,
  sum,
  tumbling,
} from "millrace";

export interface Event {
  /** From 1, and unique on its side. Events with the same id on both sides have the same key. */
  readonly id: number;
  readonly key: string;
  readonly time: number;
  readonly amount: number;
}

export type Side = "left" | "right";
export type Input = Readonly<Record<Side, readonly Event[]>>;

/** A small bounded job whose rows, taken in any order, are the same however its input is split, interleaved or replayed. */
export interface StatefulJob {
  readonly name: string;
  /** `sourceOf` is asked for each side at most once. Each split must keep the order of its events. */
  build(job: Job, sourceOf: (side: Side) => Source<Event>, sink: Sink<string>): void;
  input(seed: number, length?: number): Input;
  /** Sorted. */
  expected(input: Input): string[];
}

const DISORDER_MS = 30;
const DAY_MS = 86_400_000;
/** Stretches the events over several days. */
const SLOWDOWN = 400_000;
const KOLKATA_OFFSET_MS = 19_800_000;

function input(seed: number, length = 200): Input {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  const below = (bound: number): number => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  const keys = Array.from({ length }, () => `k${below(9)}`);
  const side = (): Event[] =>
    keys.map((key, i) => ({ id: i + 1, key, time: i * 5 - 100 - below(DISORDER_MS), amount: 1 + below(50) }));
  return { left: side(), right: side().filter(() => below(5) > 0) };
}

interface Streams {
  read(side: Side, slowdown?: number): Stream<Event>;
  keyed(side: Side): KeyedStream<Event, string>;
}

type Row = readonly unknown[];

function define(name: string, steps: (streams: Streams) => Stream<Row>, rows: (input: Input) => Row[]): StatefulJob {
  const text = (row: Row): string => JSON.stringify(row);
  return {
    name,
    input,
    expected: (events) => rows(events).map(text).sort(),
    build(job, sourceOf, sink) {
      const read = (side: Side, slowdown = 1): Stream<Event> =>
        job.from(sourceOf(side), { time: (event) => event.time * slowdown, outOfOrder: DISORDER_MS * slowdown });
      steps({ read, keyed: (side) => read(side).keyBy((event) => event.key) })
        .map(text)
        .to(sink);
    },
  };
}

const amountOf = (event: Event): number => event.amount;
const total = (events: readonly Event[]): number => events.reduce((sum, event) => sum + event.amount, 0);
const idsOf = (events: readonly Event[]): number[] => events.map((event) => event.id).sort((a, b) => a - b);
const floorTo = (time: number, size: number): number => Math.floor(time / size) * size;
const windowRow = (result: { key: unknown; start: number; end: number; value: unknown }): Row => [
  result.key,
  result.start,
  result.end,
  result.value,
];

function byKey(events: readonly Event[]): [string, Event[]][] {
  const keys = new Set(events.map((event) => event.key));
  return [...keys].map((key) => [key, events.filter((event) => event.key === key).sort((a, b) => a.time - b.time)]);
}

/** A row for each key and each window that holds any of its events, of those that start on multiples of `slide`. */
function slidingRows(events: readonly Event[], size: number, slide: number, value: (held: Event[]) => unknown): Row[] {
  return byKey(events).flatMap(([key, own]) => {
    const rows: Row[] = [];
    for (let start = floorTo(own[0].time - size, slide); start <= own.at(-1)!.time; start += slide) {
      const held = own.filter(({ time }) => start <= time && time < start + size);
      if (held.length > 0) rows.push([key, start, start + size, value(held)]);
    }
    return rows;
  });
}

function sessionRows(events: readonly Event[], gapOf: (event: Event) => number): Row[] {
  return byKey(events).flatMap(([key, own]) => {
    const sessions: { start: number; end: number; held: Event[] }[] = [];
    for (const event of own) {
      if (event.time > (sessions.at(-1)?.end ?? Number.NEGATIVE_INFINITY)) {
        sessions.push({ start: event.time, end: event.time, held: [] });
      }
      const last = sessions.at(-1)!;
      last.end = Math.max(last.end, event.time + gapOf(event));
      last.held.push(event);
    }
    return sessions.map(({ start, end, held }) => [key, start, end, total(held)]);
  });
}

function fullJoinRows({ left, right }: Input, matches: (left: Event, right: Event) => boolean): Row[] {
  const partners = (a: Event, b: Event): boolean => a.key === b.key && matches(a, b);
  return [
    ...left.flatMap((a) => right.filter((b) => partners(a, b)).map((b) => [a.id, b.id])),
    ...left.filter((a) => !right.some((b) => partners(a, b))).map((a) => [a.id, null]),
    ...right.filter((b) => !left.some((a) => partners(a, b))).map((b) => [null, b.id]),
  ];
}

const joinRow = ({ left, right }: { left: Event | null; right: Event | null }): Row => [left?.id, right?.id];

/** Together these use every stateful operator. */
export const statefulJobs: readonly StatefulJob[] = [
  define(
    "rolling",
    ({ keyed }) =>
      keyed("left")
        .aggregate(count())
        .map(({ key, value }) => [key, value]),
    ({ left }) => byKey(left).flatMap(([key, own]) => own.map((_, i) => [key, i + 1])),
  ),
  define(
    "tumbling-then-all",
    ({ keyed }) =>
      keyed("left")
        .window(tumbling(100))
        .aggregate(sum(amountOf))
        .windowAll(tumbling(100))
        .aggregate(maxBy((result) => [result.value, result.key]))
        .map(({ value }) => windowRow(value)),
    ({ left }) => {
      const rows = slidingRows(left, 100, 100, total) as [string, number, number, number][];
      const beats = (a: (typeof rows)[0], b: (typeof rows)[0]) => a[3] > b[3] || (a[3] === b[3] && a[0] > b[0]);
      return rows.filter((row) => !rows.some((other) => other[1] === row[1] && beats(other, row)));
    },
  ),
  define(
    "sliding-in-panes",
    ({ keyed }) =>
      keyed("left").window(sliding(100, 30), { allowedLateness: 50 }).aggregate(avg(amountOf)).map(windowRow),
    ({ left }) => slidingRows(left, 100, 30, (held) => total(held) / held.length),
  ),
  define(
    "sliding-buffered",
    ({ keyed }) =>
      keyed("left")
        .window(sliding(120, 60), { earlyEvery: 50 })
        .process((events, window) => (window.early ? [] : [windowRow({ ...window, value: idsOf(events) })])),
    ({ left }) => slidingRows(left, 120, 60, idsOf),
  ),
  define(
    "cumulating",
    ({ keyed }) => keyed("left").window(cumulating(200, 50)).aggregate(sum(amountOf)).map(windowRow),
    ({ left }) => [50, 100, 150, 200].flatMap((size) => slidingRows(left, size, 200, total)),
  ),
  define(
    "calendar-days",
    ({ read }) =>
      read("left", SLOWDOWN)
        .keyBy((event) => event.key)
        .window(calendarDays("Asia/Kolkata"))
        .reduce(
          (a, b) => ({ ...b, amount: a.amount + b.amount }),
          ({ amount }, { key, start, end }) => [[key, start + KOLKATA_OFFSET_MS, end + KOLKATA_OFFSET_MS, amount]],
        ),
    ({ left }) => {
      const local = left.map((event) => ({ ...event, time: event.time * SLOWDOWN + KOLKATA_OFFSET_MS }));
      return slidingRows(local, DAY_MS, DAY_MS, total);
    },
  ),
  define(
    "sessions",
    ({ keyed }) => keyed("left").window(session(40)).aggregate(sum(amountOf)).map(windowRow),
    ({ left }) => sessionRows(left, () => 40),
  ),
  define(
    "sessions-by-record",
    ({ keyed }) => keyed("left").window(session(amountOf)).aggregate(sum(amountOf)).map(windowRow),
    ({ left }) => sessionRows(left, amountOf),
  ),
  define(
    "count-windows",
    ({ keyed }) =>
      keyed("left")
        .countWindow(5, 2)
        .aggregate(count())
        .map(({ key, value }) => [key, value]),
    ({ left }) =>
      byKey(left).flatMap(([key, own]) => own.flatMap((_, i) => (i % 2 ? [[key, Math.min(i + 1, 5)]] : []))),
  ),
  define(
    "processing-time-windows",
    ({ keyed }) =>
      keyed("left")
        .window(tumbling(20), { time: "processing" })
        .process((events) => events.map(({ id }) => [id])),
    ({ left }) => left.map(({ id }) => [id]),
  ),
  define(
    "process-with-every-state",
    ({ keyed }) =>
      keyed("left").process<Row>((context) => {
        const waiting = context.listState<Event>("waiting");
        const totals = context.mapState<number, number>("totals", { ttl: "10000d" });
        const fired = context.valueState<number>("fired");
        const soFar = context.aggregatingState("so far", sum(amountOf));
        return {
          onRecord(event) {
            const due = floorTo(event.time, 100) + 99;
            waiting.add(event);
            totals.set(due, (totals.get(due) ?? 0) + event.amount);
            context.timers.set(due);
          },
          onTimer(due) {
            const ready = waiting.get().filter(({ time }) => time <= due);
            waiting.set(waiting.get().filter(({ time }) => time > due));
            for (const event of ready) soFar.add(event);
            fired.set((fired.get() ?? 0) + 1);
            context.emit([context.key, idsOf(ready), totals.get(due), fired.get(), soFar.get()]);
            totals.delete(due);
          },
        };
      }),
    ({ left }) =>
      byKey(left).flatMap(([key, own]) =>
        [...new Set(own.map(({ time }) => floorTo(time, 100)))].map((start, i) => {
          const upTo = own.filter(({ time }) => time < start + 100);
          const held = upTo.filter(({ time }) => time >= start);
          return [key, idsOf(held), total(held), i + 1, total(upTo)];
        }),
      ),
  ),
  define(
    "processing-timers",
    ({ keyed }) =>
      keyed("left").process<Row>((context) => {
        const held = context.listState<number>("held");
        const release = (): void => {
          for (const id of held.get()) context.emit([id]);
          held.clear();
        };
        return {
          onRecord({ id }) {
            held.add(id);
            context.processingTimers.set(context.now() + 10);
            context.timers.set(Number.MAX_SAFE_INTEGER);
          },
          onProcessingTimer: release,
          onTimer: release,
        };
      }),
    ({ left }) => left.map(({ id }) => [id]),
  ),
  define(
    "connect",
    ({ read }) =>
      read("left")
        .keyBy((event) => event.id)
        .connect(read("right").keyBy((event) => event.id))
        .process<Row>((context) => {
          const first = context.valueState<Event>("first");
          const meet = (event: Event) => {
            const other = first.get();
            if (other === undefined) return first.set(event);
            first.clear();
            context.emit([event.id, event.amount + other.amount]);
          };
          return { onLeft: meet, onRight: meet };
        }),
    ({ left, right }) => right.map(({ id, amount }) => [id, amount + left.find((other) => other.id === id)!.amount]),
  ),
  define(
    "broadcast",
    ({ read, keyed }) =>
      keyed("left")
        .connect(read("right").broadcast())
        .process<Row>((context) => {
          const rules = context.broadcastState<number, Event>("rules");
          return {
            onBroadcast: (rule) => rules.set(rule.id, rule),
            onRecord: ({ time }) => context.timers.set(time),
            onTimer(due) {
              const known = rules.entries().map(([, rule]) => rule);
              context.emit([context.key, due, total(known.filter(({ time }) => time <= due))]);
            },
          };
        }),
    ({ left, right }) =>
      byKey(left).flatMap(([key, own]) =>
        [...new Set(own.map(({ time }) => time))].map((due) => [
          key,
          due,
          total(right.filter(({ time }) => time <= due)),
        ]),
      ),
  ),
  define(
    "interval-join",
    ({ keyed }) => keyed("left").intervalJoin(keyed("right"), { lower: -10, upper: 25, type: "full" }).map(joinRow),
    (events) => fullJoinRows(events, (a, b) => a.time - 10 <= b.time && b.time <= a.time + 25),
  ),
  define(
    "window-join",
    ({ keyed }) => keyed("left").windowJoin(keyed("right"), tumbling(50), { type: "full" }).map(joinRow),
    (events) => fullJoinRows(events, (a, b) => floorTo(a.time, 50) === floorTo(b.time, 50)),
  ),
  ...[true, false].map((ordered) =>
    define(
      ordered ? "async-map" : "async-map-unordered",
      ({ read }) =>
        read("left")
          .asyncMap(
            async (event, { attempt }) => {
              // The wait before a retry is on the job's clock, so calls are under way at checkpoints.
              if (attempt === 1 && event.id % 4 === 0) throw new Error("not yet");
              return { ...event, amount: event.amount * 2 };
            },
            { ordered, concurrency: 8, retries: 2, retryDelay: 5 },
          )
          .keyBy((event) => event.key)
          .window(tumbling(100))
          .aggregate(sum(amountOf))
          .map(windowRow),
      ({ left }) => slidingRows(left, 100, 100, (held) => 2 * total(held)),
    ),
  ),
];
