// Never run: `npm run typecheck` fails if a type differs from the one given, or if a marked misuse compiles.
import {
  count,
  defineJob,
  fromArray,
  type Job,
  maxBy,
  type Sink,
  type Stream,
  session,
  sideOutput,
  sum,
  tumbling,
} from "millrace";
import { harness } from "millrace/testing";
import { expectTypeOf } from "vitest";

interface Fare {
  driver: number;
  tip: number;
  time: number;
}
interface Ride {
  driver: number;
  city: string;
}

declare const job: Job;
declare const rides: Stream<Ride>;
declare const textSink: Sink<string>;
declare function recordOf<T>(stream: Stream<T>): T;

const fares = job.from(fromArray<Fare>([]), { time: (fare) => fare.time });
const byDriver = fares.keyBy((fare) => fare.driver);
const ridesByDriver = rides.keyBy((ride) => ride.driver);
const ridesByCity = rides.keyBy((ride) => ride.city);
const hours = byDriver.window(tumbling("1h"));

// Types flow from end to end.
const totals = hours.aggregate(sum((fare) => fare.tip));
expectTypeOf(recordOf(totals).key).toEqualTypeOf<number>();
expectTypeOf(recordOf(totals.late())).toEqualTypeOf<Fare>();
const best = totals.windowAll(tumbling("1h")).aggregate(maxBy((total) => total.value));
expectTypeOf(recordOf(best).value.value).toEqualTypeOf<number>();
expectTypeOf(recordOf(hours.process((all, { key }) => [`${key}: ${all[0].tip}`]))).toEqualTypeOf<string>();
expectTypeOf(recordOf(fares.asyncMap(async (fare) => fare.tip))).toEqualTypeOf<number>();
const present = fares.map((fare) => (fare.tip ? fare : null)).filter((fare) => fare !== null);
expectTypeOf(recordOf(present)).toEqualTypeOf<Fare>();
const sessions = byDriver.window(session((fare) => fare.tip)).aggregate(count());
expectTypeOf(recordOf(sessions).value).toEqualTypeOf<number>();
const outer = recordOf(byDriver.intervalJoin(ridesByDriver, { lower: "-1m", upper: 0, type: "left" }));
expectTypeOf(outer.left).toEqualTypeOf<Fare>();
expectTypeOf(outer.right).toEqualTypeOf<Ride | null>();
expectTypeOf(recordOf(byDriver.windowJoin(ridesByDriver, tumbling("1h"))).right).toEqualTypeOf<Ride>();

defineJob(
  "options",
  { options: { top: { type: "integer", default: 3 }, by: { type: ["tip", "time"] } } },
  (_, options) => {
    expectTypeOf(options.top).toEqualTypeOf<number>();
    expectTypeOf(options.by).toEqualTypeOf<"tip" | "time" | undefined>();
    // @ts-expect-error: no such option
    options.bottom;
  },
);

// @ts-expect-error: a time that is text
job.from(fromArray<Ride>([]), { time: (ride) => ride.city });
// @ts-expect-error: not a duration
tumbling("1 hour");
// @ts-expect-error: an object for a key
fares.keyBy((fare) => fare);
// @ts-expect-error: a key that may be missing
fares.keyBy((fare) => [fare].at(0)?.driver);
// @ts-expect-error: a keyed window with no key
fares.window(tumbling("1h"));
// @ts-expect-error: a window that computes nothing
hours.to(textSink);
// @ts-expect-error: a sum of text
ridesByDriver.aggregate(sum((ride) => ride.city));
// @ts-expect-error: a sink for other records
fares.to(textSink);
// @ts-expect-error: a union of different records
fares.union(rides);
// @ts-expect-error: a string would be taken apart
rides.flatMap((ride) => ride.city);
// @ts-expect-error: an async filter
fares.filter(async () => true);
// @ts-expect-error: keys of different types
byDriver.connect(ridesByCity);
// @ts-expect-error: keys of different types
byDriver.windowJoin(ridesByCity, tumbling("1h"));
// @ts-expect-error: one side has no key
byDriver.connect(rides);
// @ts-expect-error: a handler is missing
byDriver.connect(ridesByDriver).process(() => ({ onLeft() {} }));
// @ts-expect-error: nothing is late for a map
fares.map((fare) => fare).late();

fares.process<string>((context) => ({
  onRecord(fare) {
    // @ts-expect-error: keyed state with no key
    context.valueState("total");
    // @ts-expect-error: a timer with no key
    context.timers.set(0);
    // @ts-expect-error: not the output's type
    context.emit(fare);
    // @ts-expect-error: not the side output's type
    context.emitTo(sideOutput<Ride>("rides"), fare);
  },
}));

const driven = await harness((left: Stream<Fare>, right: Stream<Ride>) => [left.map((fare) => fare.tip), right]);
expectTypeOf(driven.output).toEqualTypeOf<number[]>();
expectTypeOf(driven.outputs[1]).toEqualTypeOf<Ride[]>();
const withLate = await harness((input: Stream<Fare>) => {
  const counts = input.windowAll(tumbling("1h")).aggregate(count());
  return [counts, counts.late()];
});
expectTypeOf(withLate.output[0].value).toEqualTypeOf<number>();
await driven.send({ driver: 1, city: "Oslo" }, 0, 1);
// @ts-expect-error: a record of the other input
await driven.send({ driver: 1, city: "Oslo" }, 0);
