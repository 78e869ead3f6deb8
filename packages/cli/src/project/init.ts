import { cpSync, existsSync, mkdirSync, readdirSync, realpathSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { messageOf, UsageError } from "#runtime/errors";
import { note } from "../terminal/streams.js";

const TEMPLATE = fileURLToPath(new URL("../../template", import.meta.url));
const require = createRequire(import.meta.url);

/** Writes a project into a folder, which may exist. It overwrites nothing. */
export function init(folder: string): void {
  const taken = [...readdirSync(TEMPLATE), "package.json"].filter((name) => existsSync(join(folder, name)));
  if (taken.length > 0) throw new UsageError(`${folder} has ${taken.join(" and ")} already; give a new folder`);
  try {
    mkdirSync(folder, { recursive: true });
    cpSync(TEMPLATE, folder, { recursive: true });
    writeFileSync(join(folder, "package.json"), `${JSON.stringify(manifestFor(folder), null, 2)}\n`);
    // Not in the template, since npm leaves such a file out of a package.
    if (!existsSync(join(folder, ".gitignore")))
      writeFileSync(join(folder, ".gitignore"), "node_modules\nsavepoints\n");
  } catch (thrown) {
    throw new UsageError(`cannot make a project in ${folder}: ${messageOf(thrown)}`);
  }
  const quoted = /^[\w./-]+$/.test(folder) ? folder : `'${folder.replaceAll("'", "'\\''")}'`;
  note(`Made a project in ${folder}. Next:\n\n  cd ${quoted}\n  npm install\n  npm start\n  npm test`);
}

function manifestFor(folder: string): object {
  const { engines, devDependencies: ours } = require("millrace/package.json");
  const name = basename(resolve(folder))
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-")
    .replace(/^-|-$/g, "");
  // Millrace is on no registry, so the project depends on the copy that made it.
  const installed = relative(realpathSync(folder), dirname(require.resolve("millrace/package.json")));
  return {
    name: name || "job",
    private: true,
    type: "module",
    engines,
    scripts: { start: "millrace run job.ts", test: "tsx --test job.test.ts", typecheck: "tsc" },
    dependencies: { millrace: `file:${installed.replaceAll(sep, "/")}` },
    devDependencies: { "@types/node": ours["@types/node"], tsx: ours.tsx, typescript: ours.typescript },
  };
}
