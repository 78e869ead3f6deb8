import { readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { InProcessCluster } from "#runtime/cluster";
import { scratch } from "../support/processes.js";
import { csv, FORMS } from "./file-forms.fixture.js";
import { labNamed, runLab, saved } from "./run-lab.fixture.js";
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
    const page = readFileSync(new URL(`../../docs/labs/${lab}.md`, import.meta.url), "utf8");
    const [, count, shown] = /^\$ npx millrace run \S+(?: --count (\d+))?\n([^`]+)/m.exec(page);
    expect((await runLab(lab, { count, format: undefined })).lines).toEqual(shown.trimEnd().split("\n").sort());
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
  async function startHourlyTips(options) {
    const lines = [];
    const output = ({ kind, text }) => void (kind === "print" && lines.push(...text.trimEnd().split("\n")));
    const cluster = new InProcessCluster({ output });
    onTestFinished(() => cluster.close());
    await cluster.submit(await labNamed("hourly-tips"), { options: { endless: true, format: "jsonl", ...options } });
    return async (wanted) => {
      await vi.waitUntil(() => lines.length >= wanted, { timeout: 100_000 });
      return lines.slice(0, wanted).sort();
    };
  }
  const hours = jsonLines(LABS["hourly-tips"].answer(data));

  test("goes on generating when the data's time has overtaken the clock", async () => {
    vi.useFakeTimers({ toFake: ["Date"], now: Date.UTC(2019, 0, 1), shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    const firstLines = await startHourlyTips({ rate: 20_000 });
    expect(await firstLines(10)).toEqual(hours.slice(0, 10));
  });

  test("watches a folder", async () => {
    const folder = scratch();
    const firstLines = await startHourlyTips({ fares: folder, outOfOrder: "0s" });
    for (const [hour, fares] of [data.fares.slice(0, 200), data.fares.slice(200, 400)].entries()) {
      writeFileSync(join(folder, ".next"), csv(fares));
      renameSync(join(folder, ".next"), join(folder, `${hour}.csv`));
      expect(await firstLines(hour + 1)).toEqual(hours.slice(0, hour + 1));
    }
  });
});
