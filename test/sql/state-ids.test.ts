// Savepoints find a query's state by these ids. The snapshot is stored data: add to it, and never change a line.
import { sqlJob } from "millrace/sql";
import { expect, test } from "vitest";
import { graphOf } from "#operators/testing/subject";
import { QUERIES } from "../parity/queries.js";

test("each query's steps keep the ids under which their state was saved", async () => {
  const lines = QUERIES.flatMap(({ name, text, env }) =>
    graphOf(sqlJob(text, { env }), {})
      .nodes.filter(({ id }) => id.includes("sql-"))
      .map(({ id }) => `${name} ${id}\n`),
  );
  await expect(lines.sort().join("")).toMatchFileSnapshot("state-ids.txt");
});
