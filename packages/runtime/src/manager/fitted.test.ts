import { expect, test } from "vitest";
import { fitted } from "./fitted.js";

const job = (name, workerName) => ({ name, checkpoints: [], failures: [], steps: [{ subtasks: [workerName] }] });
const answer = (result) => ({ kind: "done", result });

test("statuses lose their subtasks only if they would not fit", () => {
  const small = answer([job("a", "w")]);
  expect(fitted({ command: "jobs" }, small)).toBe(small);
  const large = answer(["a", "b"].map((name) => job(name, "w".repeat(500_000))));
  expect(fitted({ command: "jobs" }, large).result.map(({ name, steps }) => [name, steps[0].subtasks.length])).toEqual([
    ["a", 0],
    ["b", 0],
  ]);
});

test("an answer that cannot be made to fit is refused", () => {
  expect(fitted({ command: "status" }, answer(job("n".repeat(1_000_000), "w"))).kind).toBe("refused");
});
