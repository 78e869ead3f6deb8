import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runInProcess } from "#runtime/cluster";
import { ROOT, scratch } from "../support/processes.js";

export async function labNamed(name) {
  return (await import(`../../packages/labs/src/${name}.ts`)).default;
}

/** Runs a lab in this process, on two workers. Its lines come sorted. */
export async function runLab(name, options, settings = {}) {
  let text = "";
  const status = await runInProcess(await labNamed(name), {
    options: { format: "jsonl", ...options },
    workers: 2,
    output(entry) {
      if (entry.kind === "print") text += entry.text;
    },
    ...settings,
  });
  const stateEntries = status.steps.reduce((sum, step) => sum + step.stateEntries, 0);
  return { text, lines: text.split("\n").slice(0, -1).sort(), stateEntries, status };
}

/** Saves some of the data with `write`, and returns the options that name the files. */
export function saved(data, inputs, write) {
  const folder = scratch(Object.fromEntries(inputs.map((input) => [input, write(data[input])])));
  return Object.fromEntries(inputs.map((input) => [input, join(folder, input)]));
}

export const pageOf = (lab) => readFileSync(join(ROOT, "docs/labs", `${lab}.md`), "utf8");

/** The run under "Expected output". Its lines come sorted. */
export function shownOnPage(lab) {
  const [, count, shown] = /^\$ npx millrace run \S+(?: --count (\d+))?\n([^`]+)/m.exec(pageOf(lab));
  return { count, lines: shown.trimEnd().split("\n").sort() };
}

/** The solution to start from. */
export const starterOf = (lab) => /```ts\n(.*?)```/s.exec(pageOf(lab))[1];
