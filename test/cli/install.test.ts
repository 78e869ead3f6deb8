import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Launched, ROOT, scratch } from "../support/processes.js";

const PROJECT = {
  "package.json": '{ "type": "module", "private": true }',
  "tsconfig.json": JSON.stringify({
    compilerOptions: { strict: true, module: "nodenext", target: "es2023", noEmit: true, types: ["node"] },
  }),
  "words.ts": 'export const words: string[] = ["a", "b", "a"];',
  "job.ts": `
    import { count, defineJob, fromArray } from "millrace";
    import { print } from "millrace/connectors";
    import { shout } from "shout";
    import { words } from "./words.js";

    export default defineJob("words", { parallelism: 2 }, (job) => {
      const counts = job.from(fromArray(words)).keyBy((word) => word).aggregate(count());
      // @ts-expect-error The key is known to be text.
      counts.map(({ key }) => key.toFixed).to(print(() => "checked"));
      counts.map(({ key, value }) => shout(key) + value).to(print());
    });`,
  "node_modules/shout/package.json": '{ "name": "shout", "main": "index.js" }',
  "node_modules/shout/index.js": 'exports.shout = (text) => require("node:util").format("%s", text.toUpperCase());',
  "node_modules/shout/index.d.ts": "export function shout(text: string): string;",
};

async function run(cwd: string, command: string, ...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await new Launched(command, args, { cwd }).ended;
  expect(code, stdout + stderr).toBe(0);
  return stdout;
}

// It needs no registry: the package gets what npm would pack, and links to just the dependencies it declares.
test("the packed package runs a lab and a user's job, whose types check", async () => {
  const project = scratch(PROJECT);
  const installed = join(project, "node_modules/millrace");
  const { files, dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
  for (const name of [...files, "package.json"]) cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  for (const name of [...Object.keys(dependencies), "@types/node"]) {
    mkdirSync(join(project, "node_modules", name, ".."), { recursive: true });
    if (!existsSync(join(project, "node_modules", name)))
      symlinkSync(join(ROOT, "node_modules", name), join(project, "node_modules", name));
  }
  expect(
    readdirSync(installed, { recursive: true }).filter((name) => /src.*\.(test|fixture)\./.test(`${name}`)),
  ).toEqual([]);

  const millrace = (...args: string[]) => run(project, process.execPath, join(installed, "bin/millrace.js"), ...args);
  expect(await millrace("run", "hourly-tips", "--workers", "0")).toContain("(1577901600000,2013000072,123.0)");
  const lines = (await millrace("run", "job.ts")).split("\n");
  expect(lines.filter((line) => /\d/.test(line)).sort()).toEqual(["A1", "A2", "B1"]);
  await run(project, process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"));
});
