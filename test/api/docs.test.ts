import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runJob } from "millrace/testing";
import { afterAll, beforeAll, expect, test } from "vitest";

const root = join(import.meta.dirname, "../..");

/** Each ts block is a whole module. A job is followed by a text block of what it prints; any other block asserts by itself. */
function examplesOf(page: string) {
  const text = readFileSync(join(root, "docs", `${page}.md`), "utf8");
  return [...text.matchAll(/```ts\n(.*?)```\n(?:\n```text\n(.*?)\n```)?/gs)].map(([, code, printed], i) => ({
    name: `${page}-${i + 1}`,
    code,
    printed,
  }));
}

const examples = ["api", "time", "testing", "coming-from-flink", "table-api"].flatMap(examplesOf);
/** The jobs that open these pages need a server, and are only compiled. */
const compiled = [...examples, ...["kafka", "jetstream", "postgres"].map((page) => examplesOf(page)[0])];

let folder: string;

beforeAll(() => {
  // Inside the package, so that "millrace" resolves to it.
  folder = mkdtempSync(join(import.meta.dirname, ".examples-"));
  for (const { name, code } of compiled) writeFileSync(join(folder, `${name}.ts`), code);
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("the examples, and the jobs that fault tests run, compile", () => {
  const files = [...compiled.map(({ name }) => `${name}.ts`), join(root, "test/support/stateful-jobs.ts")];
  writeFileSync(
    join(folder, "tsconfig.json"),
    JSON.stringify({ extends: join(root, "tsconfig.json"), include: [], files }),
  );
  const { status, stdout } = spawnSync(join(root, "node_modules/.bin/tsc"), ["-p", folder], { encoding: "utf8" });
  expect([stdout, status]).toEqual(["", 0]);
  expect(examples.length).toBeGreaterThan(10);
});

test.each(examples)("$name does what the page says", async ({ name, code, printed }) => {
  const { default: job } = await import(join(folder, `${name}.ts`));
  if (job === undefined) expect(code).toContain("assert.");
  else expect((await runJob(job, { keepSinks: true })).printed.sort()).toEqual(printed.split("\n").sort());
});

test("the reference mentions every function that the package exports", async () => {
  const reference = readFileSync(join(root, "docs/api.md"), "utf8");
  expect(Object.keys(await import("millrace")).filter((name) => !new RegExp(`\\b${name}\\b`).test(reference))).toEqual(
    [],
  );
});
