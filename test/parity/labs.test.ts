import { expect, test } from "vitest";
import { runLab } from "../labs/run-lab.fixture.js";
import { recorded, settled } from "./answers.js";
import { LABS } from "./labs.js";

const flink = recorded("labs");

const resultsOf = async (lab, options) => (await runLab(lab, options)).lines.map((line) => JSON.parse(line));

test.each(Object.keys(LABS))("%s gives Flink's rows", async (name) => {
  const { lab = name, runs, row } = LABS[name];
  for (const options of runs) expect(settled((await resultsOf(lab, options)).map(row))).toEqual(flink.get(name).rows);
});

test("web-traffic, in the Table API, gives the rows that Flink makes of its SQL", async () => {
  const results = await resultsOf("web-traffic", {});
  for (const name of ["processed_events_aggregated", "processed_events_aggregated_source"]) {
    const ours = results.filter(({ table }) => table === name).map((row) => Object.values(row).slice(1));
    const theirs = flink
      .get(name)
      .rows.map((row) => Object.values(JSON.parse(row)))
      .map(([start, ...others]) => [Date.parse(`${start}Z`), ...others]);
    expect(ours.sort()).toEqual(theirs.sort());
  }
});
