import { mkdirSync, readdirSync, readFileSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { expect, test } from "vitest";
import { BIN, Launched, millrace, ROOT, scratch } from "../support/processes.js";

test("the project's job runs, its test passes and its types check", async () => {
  const project = join(scratch(), "My first job");
  expect((await millrace(["init", project])).code).toBe(0);
  const { name, scripts, dependencies, devDependencies } = JSON.parse(
    readFileSync(join(project, "package.json"), "utf8"),
  );
  const linked = resolve(project, dependencies.millrace.replace(/^file:/, ""));
  expect([name, linked]).toEqual(["my-first-job", realpathSync(ROOT)]);

  // What npm install would leave, without a registry.
  const modules = join(project, "node_modules");
  for (const folder of ["@types", ".bin"]) mkdirSync(join(modules, folder), { recursive: true });
  symlinkSync(linked, join(modules, "millrace"));
  symlinkSync(BIN, join(modules, ".bin/millrace"));
  for (const path of [...Object.keys(devDependencies), ".bin/tsc", ".bin/tsx"]) {
    symlinkSync(join(ROOT, "node_modules", path), join(modules, path));
  }
  const env = { PATH: join(modules, ".bin") + delimiter + process.env.PATH };
  const run = (script) => new Launched("/bin/sh", ["-c", scripts[script]], { cwd: project, env }).ended;

  const [started, tested, checked] = await Promise.all(["start", "test", "typecheck"].map(run));
  // The sums of the six rows of orders.csv.
  expect(started.stdout.trim().split("\n").sort()).toEqual([
    "2024-05-01T09:00:00.000Z north 6",
    "2024-05-01T09:00:00.000Z south 1",
    "2024-05-01T10:00:00.000Z north 5",
    "2024-05-01T10:00:00.000Z south 9",
  ]);
  expect(tested).toMatchObject({ code: 0, stdout: expect.stringMatching(/pass 1\b/) });
  expect([started.code, checked]).toMatchObject([0, { code: 0, stdout: "" }]);
});

test("nothing is overwritten", async () => {
  const folder = scratch();
  writeFileSync(join(folder, "job.ts"), "mine");
  expect(await millrace(["init", folder])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("has job.ts already"),
  });
  expect([readdirSync(folder), readFileSync(join(folder, "job.ts"), "utf8")]).toEqual([["job.ts"], "mine"]);
});
