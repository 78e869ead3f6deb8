// Where the engines differ on purpose: both answers, side by side. docs/flink-differences.md gives the reasons.
import { expect, test } from "vitest";
import { recorded } from "./answers.js";
import { QUERIES, rowsOf } from "./queries.js";
import { play } from "./scripted-jobs.js";
import { DISPUTED } from "./written-scripts.js";

const named = (list, name) => list.find((item) => item.name === name);

test.each([
  ["a partner at the watermark", [], ["3 out 15 1+2"]],
  ["a record that spans a merged session", ["3 out 2 a 0 3 3"], ["3 out 2 a 0 3 1,2,3"]],
  ["a count window's time", ["1 out Infinity 1,2"], ["1 out 7 1,2"]],
  ["an end beside an idle input", ["4 out 9 a 0 10 1", "5 late 2 2"], ["6 out 9 a 0 10 1,2"]],
  [
    "two inputs, of which one wakes behind",
    ["4 out 1 1 at 5 sees []", "8 out 9 a rings"],
    ["4 out 1 1 at 5 sees []", "6 out 9 a rings"],
  ],
])("%s", async (name, flink, millrace) => {
  expect(recorded("scripts").get(name).rows).toEqual(flink);
  expect(await play(named(DISPUTED, name))).toEqual(millrace);
});

test("in SQL, a row that ties with the latest is not late", async () => {
  const name = "queries/watermark-tie";
  expect(recorded("queries").get(name).rows).toEqual(['{"n":1}']);
  expect(await rowsOf(named(QUERIES, name))).toEqual(['{"n":2}']);
});

// test/sql/cases.test.ts checks Millrace's rows.
test("Flink cannot append the results of sessions that are grouped by more than their partition", () => {
  expect(recorded("queries").get("cases/session-regrouped").error).toContain(
    "doesn't support consuming update changes",
  );
});
