import { expect, test } from "vitest";
import { csv, FORMS } from "./file-forms.fixture.js";
import { runLab, saved } from "./run-lab.fixture.js";
import { driverTotals, jsonLines, LABS, shuffled, taxiData } from "./taxi.fixture.js";

const { answer } = LABS["hourly-tips"];
const large = taxiData(200_000, ["fares"]);
const expected = jsonLines(answer(large));

const METHODS = ["aggregate", "reduce", "process"];

test.each(METHODS.flatMap((method) => [1, 3, 5].map((parallelism) => [method, parallelism])))(
  "200,000 fares, with %s at parallelism %i",
  async (method, parallelism) => {
    expect((await runLab("hourly-tips", { count: 200_000, method }, { parallelism })).lines).toEqual(expected);
  },
);

test("the same fares in any row order, from a file that is cut into splits and has line breaks in quotes", async () => {
  const { write } = FORMS["quoted line breaks"];
  const { lines } = await runLab("hourly-tips", saved({ fares: shuffled(large.fares) }, ["fares"], write));
  expect(lines).toEqual(expected);
});

test.each(METHODS)("%s is exact to the cent, and breaks ties by id", async (method) => {
  const fare = (driverId, tip) => ({ driverId, startTime: "2020-01-01 00:30", tip });
  const fares = [fare(9, 0.1), fare(9, 0.2), fare(4, 0.3), fare(7, 0.29), fare(7, 0.01)];
  const { text } = await runLab("hourly-tips", {
    ...saved({ fares }, ["fares"], JSON.stringify),
    method,
    format: "text",
  });
  expect(text).toBe(`(${Date.UTC(2020, 0, 1, 1)},4,0.3)\n`);
});

test("--show drivers gives step one, as CSV under one header", async () => {
  const { text } = await runLab("hourly-tips", { show: "drivers", format: "csv" });
  const [header, ...rows] = text.trimEnd().split("\n");
  expect(header).toBe("hourEnd,driverId,tips");
  expect(rows).toEqual(expect.arrayContaining(["1577883600000,2013000185,33", "1577883600000,2013000108,14"]));
  const totals = driverTotals(large.fares.slice(0, 1079));
  expect(rows.sort()).toEqual(totals.map((total) => Object.values(total).join()).sort());
});

test("--show running-max reports every step on the way, and keeps each hour's state", async () => {
  const fares = large.fares.slice(0, 1079);
  const { lines, stateEntries } = await runLab("hourly-tips", { show: "running-max" });
  expect(lines).toHaveLength(driverTotals(fares).length);
  expect(lines).toEqual(expect.arrayContaining(jsonLines(answer({ fares }))));
  expect(stateEntries).toBe(6);
});

test("--out-of-order advances time, and a row beyond it is counted as late", async () => {
  const fares = [0, 90, 59, 200, 30].map((minute) => ({ driverId: 1, startTime: 1.5768e12 + minute * 60_000, tip: 1 }));
  const { lines, status } = await runLab("hourly-tips", { ...saved({ fares }, ["fares"], csv), outOfOrder: "1h" });
  expect(lines).toEqual(jsonLines(answer({ fares: fares.slice(0, 4) })));
  expect(status.records.late).toBe(1);
});

test.each([
  [{ count: 5, endless: true }, "--count and --endless"],
  [{ count: 5, fares: "f.csv" }, "--count is for generated data"],
  [{ endless: true, fares: "." }, "--out-of-order"],
])("%j is refused", async (options, message) => {
  await expect(runLab("hourly-tips", options)).rejects.toThrow(message);
});
