import { sum, tumbling } from "millrace";
import { Tumble } from "millrace/sql";
import { expect, test } from "vitest";
import { exercises } from "./cases.js";
import { judge } from "./verdict.js";

/** The problems of each case that a solution fails. */
async function failures(lab, solution) {
  const exercise = exercises.get(lab);
  const verdicts = await Promise.all(exercise.cases.map((testCase) => judge(solution, exercise, testCase)));
  return Object.fromEntries(verdicts.filter((v) => v.problems.length > 0).map((v) => [v.name, v.problems]));
}

test.each([...exercises])("the %s lab passes its own cases", async (lab, { jobAround }) => {
  const { solve, default: job } = await import(`../${lab}.ts`);
  expect(await failures(lab, solve)).toEqual({});
  if (!lab.startsWith("web-")) expect(await failures(lab, job)).toEqual({});
  if (jobAround) expect(String(Object.values(await failures(lab, job)))).toContain("export one as solve");
});

test("counting rows in place of hosts is caught", async () => {
  const found = await failures("web-traffic", (events) => {
    const windows = events.window(Tumble.over("5m").on("event_time").as("w"));
    const hits = (...keys) =>
      windows.groupBy("w", ...keys).select((row) => ({
        event_hour: row.w.start,
        ...Object.fromEntries(keys.map((key) => [key, row[key]])),
        num_hits: row.url.count(),
      }));
    return { byHost: hits("host"), byReferrer: hits("host", "referrer") };
  });
  expect(Object.keys(found)).toEqual(["hits with no host are a group, and do not count"]);
});

test("a running maximum of floating-point sums is caught", async () => {
  const found = await failures("hourly-tips", (fares) =>
    fares
      .keyBy((fare) => fare.driverId)
      .window(tumbling("1h"))
      .aggregate(sum((fare) => fare.tip))
      .map(({ end, key, value }) => ({ hourEnd: end, driverId: key, tips: value }))
      .keyBy((total) => total.hourEnd)
      .maxBy((total) => total.tips),
  );
  expect(found["sums are exact to the cent"]).toContain("the results differ");
  expect(found["sums a driver's tips"]).toEqual(["the results differ", expect.stringContaining("state is left")]);
});

test("an alert that waits too long is caught, and so is a throw", async () => {
  const sleepy = (rides) =>
    rides
      .keyBy((ride) => ride.rideId)
      .process((context) => ({
        onRecord: () => context.timers.set(context.time + 86_400_000),
        onTimer: () => context.emit({ rideId: context.key }),
      }));
  expect((await failures("long-rides", sleepy))["the END never comes"]).toEqual([
    "the results came only when the input ended",
  ]);
  const broken = await failures("long-rides", (rides) => rides.map((ride) => ride.no.such));
  expect(broken["a short ride"]).toEqual(["the solution failed"]);
});

test("a wrong result is shown beside the expected one that is most like it", async () => {
  const exercise = exercises.get("web-sessions");
  const [one, other] = ["a", "b"].map((ip) => ({ ip, event_time: 0 }));
  const expected = [other, one].map(({ ip }) => ({ ip, n: 1 }));
  const testCase = { name: "pairs", input: [{ events: one }, { events: other }], expected };
  const { results } = await judge((events) => events.map(({ ip }) => ({ ip, n: 2 })), exercise, testCase);
  expect(results).toEqual(expected.map((row) => ({ expected: row, actual: { ...row, n: 2 }, agree: false })));
});
