// Compiles packages/ into dist/. Messages go to stderr, since stdout belongs to a job's results.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, rmSync, statSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
// npm also runs this when a project links to the packed package, which is built and has no sources.
if (!existsSync("packages")) process.exit();
rmSync("dist", { recursive: true, force: true });
const tsc = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], {
  stdio: ["ignore", 2, 2],
});
if (tsc.status !== 0) process.exit(1);
cpSync("packages/labs", "dist/labs", {
  recursive: true,
  filter: (path) => path.endsWith(".sql") || statSync(path).isDirectory(),
});
cpSync("packages/cli/template", "dist/cli/template", { recursive: true });
await import("../packages/dashboard/build.js");
writeFileSync("dist/.built", "");
