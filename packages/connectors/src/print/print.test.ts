import { expect, test } from "vitest";
import { planOf } from "#runtime/graph/plan";
import { topologyOf } from "#runtime/graph/topology";
import { files } from "../files/files.js";
import { print } from "./print.js";

test.each([
  ["csv", 1],
  ["jsonl", 3],
] as const)("in a job of parallelism 3, %s is printed by %i", (format, subtasks) => {
  const inputs = [{ from: "in", output: 0, input: 0, routing: { kind: "forward" } }];
  const nodes = [
    { kind: "source", id: "in", name: "in", source: files("in"), settings: {} },
    { kind: "sink", id: "out", name: "out", sink: print({ format }), inputs },
  ];
  expect(planOf(topologyOf({ nodes }), 3).tasks.at(-1).parallelism).toBe(subtasks);
});
