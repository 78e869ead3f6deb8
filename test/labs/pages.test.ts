// The solutions that the labs' pages give to start from.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { labs } from "#labs/catalog";
import { exercises } from "#labs/check/cases";
import { judge } from "#labs/check/verdict";
import { ROOT } from "../support/processes.js";
import { starterOf } from "./run-lab.fixture.js";

const names = labs.map(({ name }) => name);
let folder: string;

beforeAll(() => {
  // Inside the package, so that "millrace" resolves to it.
  folder = mkdtempSync(join(import.meta.dirname, ".examples-"));
  for (const name of names) writeFileSync(join(folder, `${name}.ts`), starterOf(name));
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("they compile", () => {
  const compilerOptions = { noUnusedLocals: false, noUnusedParameters: false };
  const config = { extends: join(ROOT, "tsconfig.json"), compilerOptions, include: ["*.ts"], exclude: [] };
  writeFileSync(join(folder, "tsconfig.json"), JSON.stringify(config));
  const tsc = spawnSync(join(ROOT, "node_modules/.bin/tsc"), ["-p", folder], { encoding: "utf8" });
  expect(tsc).toMatchObject({ stdout: "", status: 0 });
});

test.each(names)("that of %s runs, and leaves something to do", async (name) => {
  const { solve } = await import(join(folder, `${name}.ts`));
  const exercise = exercises.get(name);
  const verdicts = [];
  for (const testCase of exercise.cases) verdicts.push(await judge(solve, exercise, testCase));
  expect(verdicts[0].thrown).toBeUndefined();
  expect(verdicts.flatMap(({ problems }) => problems)).toContain("the results differ");
});
