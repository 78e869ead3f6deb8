import { expect, test } from "vitest";
import { canonical } from "../sql/rows.fixture.js";
import { recorded } from "./answers.js";
import { DISPUTED_CELLS } from "./disputed-cells.js";
import { DISPUTED_QUERIES, QUERIES, rowsOf } from "./queries.js";

const flink = recorded("queries");

/** Numbers become text marked with #, so that no digit is lost. */
function parsed(line) {
  return JSON.parse(
    canonical(line).replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (t) => (t[0] === '"' ? t : `"#${t}"`)),
  );
}

const inOrder = (rows) => rows.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));

const compared = QUERIES.filter(({ name }) => flink.has(name) && !DISPUTED_QUERIES.includes(name));

test("Flink's answer to every query is recorded, as README.md explains", () => {
  expect(QUERIES.map(({ name }) => name).filter((name) => !flink.has(name))).toEqual([]);
});

test.each(compared)("$name gives Flink's rows", async (query) => {
  const { rows, error } = flink.get(query.name);
  expect(error).toBeUndefined();
  const expected = rows.map(parsed);
  for (const [column, cells] of Object.entries(DISPUTED_CELLS[query.name] ?? {})) {
    for (const [id, value] of Object.entries(cells)) {
      const row = expected.find((candidate) => candidate.id === `#${id}`);
      const ours = parsed(JSON.stringify(value));
      expect(row[column], `${column} of row ${id} is listed as a difference`).not.toEqual(ours);
      row[column] = ours;
    }
  }
  expect(inOrder((await rowsOf(query)).map(parsed))).toEqual(inOrder(expected));
});
