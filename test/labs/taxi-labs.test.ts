import { renameSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { hasEnded, InProcessCluster } from "#runtime/cluster";
import { scratch } from "../support/processes.js";
import { csv, FORMS } from "./file-forms.fixture.js";
import { labNamed, runLab, saved, shownOnPage } from "./run-lab.fixture.js";
import { jsonLines, LABS, shuffled, taxiData, withheld } from "./taxi.fixture.js";

const COUNT = 2000;
const data = taxiData(COUNT);

/** Rides 1,501 to 1,650, among which are long ones, short of one START and one fare, and with cents. */
const excerpt = {
  rides: data.rides.slice(3000, 3300).filter((ride) => !(ride.isStart && ride.rideId === 1510)),
  fares: data.fares
    .slice(1500, 1650)
    .filter((fare) => fare.rideId !== 1520)
    .map((fare) => ({ ...fare, tip: fare.tip + 0.25 })),
};

describe.each(Object.entries(LABS))("%s", (lab, { inputs, answer }) => {
  test.each([1, 3])("from the generator at parallelism %i", async (parallelism) => {
    const expected = jsonLines(answer(lab === "expiring-state" ? withheld(data) : data));
    expect(expected).not.toEqual([]);
    expect(await runLab(lab, { count: COUNT }, { parallelism })).toMatchObject({ lines: expected, stateEntries: 0 });
  });

  test.each([1, 3])("from files in any row order at parallelism %i", async (parallelism) => {
    // The plain join keeps what has no partner, so it gets data in which everything has one.
    const given = lab === "rides-and-fares" ? data : withheld(data);
    const files = saved(given, inputs, (records) => csv(shuffled(records)));
    expect(await runLab(lab, files, { parallelism })).toMatchObject({
      lines: jsonLines(answer(given)),
      stateEntries: 0,
    });
  });

  test.each(Object.entries(FORMS))("from %s", async (_form, { write, options }) => {
    const { lines } = await runLab(lab, { ...saved(excerpt, inputs, write), ...options }, { parallelism: 1 });
    expect(lines).toEqual(jsonLines(answer(excerpt)));
    expect(lines).not.toEqual([]);
  });

  test("prints what its page shows", async () => {
    const { count, lines } = shownOnPage(lab);
    expect((await runLab(lab, { count, format: undefined })).lines).toEqual(lines);
  });
});

test("a lab needs only the columns that it uses", async () => {
  const given = { rides: [{ rideId: 7, isStart: true }], fares: [{ rideId: 7, tip: 2 }] };
  const { lines } = await runLab("rides-and-fares", saved(given, ["rides", "fares"], csv));
  expect(lines.map((line) => JSON.parse(line))).toMatchObject([
    { ride: { rideId: 7, eventTime: null }, fare: { tip: 2, tolls: null } },
  ]);
  await expect(runLab("long-rides", saved(given, ["rides"], csv))).rejects.toThrow("there is no column eventTime");
});

describe("--endless", () => {
  async function start(lab, options) {
    const lines = [];
    const output = ({ kind, text }) => void (kind === "print" && lines.push(...text.trimEnd().split("\n")));
    const cluster = new InProcessCluster({ output });
    onTestFinished(() => cluster.close());
    const name = await cluster.submit(await labNamed(lab), { options: { endless: true, format: "jsonl", ...options } });
    async function firstLines(wanted) {
      await vi.waitUntil(() => lines.length >= wanted, { timeout: 100_000 });
      return lines.slice(0, wanted).sort();
    }
    const { client } = cluster;
    return {
      firstLines,
      lines,
      until: (test) => client.until(name, test),
      drain: () => client.call("stop", name, true),
    };
  }

  /** The file is backdated, so that the watcher need not wait to see whether it is complete. */
  function arrive(folder, name, records) {
    const draft = join(folder, ".next");
    writeFileSync(draft, csv(records));
    utimesSync(draft, 1, 1);
    renameSync(draft, join(folder, name));
  }

  const hours = jsonLines(LABS["hourly-tips"].answer(data));

  test("goes on generating when the data's time has overtaken the clock", async () => {
    vi.useFakeTimers({ toFake: ["Date"], now: Date.UTC(2019, 0, 1), shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const { firstLines } = await start("hourly-tips", { rate: 20_000 });
    expect(await firstLines(10)).toEqual(hours.slice(0, 10));
  });

  test("long-rides keeps only the rides of the last hours", async () => {
    const { until } = await start("long-rides", { rate: 100_000 });
    const { steps, state } = await until(({ records, error }) => error || records.read > 200_000);
    expect(state).toBe("running");
    // Some 100,000 rides have passed. One entry left for each would show, whatever the subtasks' skew.
    expect(steps.reduce((sum, step) => sum + step.stateEntries, 0)).toBeLessThan(50_000);
  });

  test.each(Object.entries(LABS))("%s reads files that come to a watched folder", async (lab, { inputs, answer }) => {
    const folders = Object.fromEntries(inputs.map((input) => [input, scratch()]));
    const { lines, until, drain } = await start(lab, { ...folders, outOfOrder: "1d" });
    await until(({ state }) => state === "running");
    for (const input of inputs) arrive(folders[input], "new.csv", excerpt[input]);
    await until(({ records }) => records.read === inputs.flatMap((input) => excerpt[input]).length);
    await drain();
    await until(hasEnded);
    expect(lines.sort()).toEqual(jsonLines(answer(excerpt)));
  });

  test("each new file moves time on", async () => {
    const folder = scratch();
    const { firstLines } = await start("hourly-tips", { fares: folder, outOfOrder: "0s" });
    for (const [hour, fares] of [data.fares.slice(0, 200), data.fares.slice(200, 400)].entries()) {
      arrive(folder, `${hour}.csv`, fares);
      expect(await firstLines(hour + 1)).toEqual(hours.slice(0, hour + 1));
    }
  });
});
