import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { runInProcess } from "#runtime/cluster";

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

/** An empty folder that goes away with the test. */
export function labFolder() {
  const folder = mkdtempSync(join(tmpdir(), "millrace-lab-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Saves some of the data with `write`, and returns the options that name the files. */
export function saved(data, inputs, write) {
  const folder = labFolder();
  for (const input of inputs) writeFileSync(join(folder, input), write(data[input]));
  return Object.fromEntries(inputs.map((input) => [input, join(folder, input)]));
}
