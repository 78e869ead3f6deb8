// Lets `npm start` and `npm test` work in a fresh clone: installs and compiles whatever is out of date.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function run(command) {
  if (spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] }).status !== 0) process.exit(1);
}

if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) run("npm ci --include=dev");

const builtAt = changedAt("dist/.built");
if (readdirSync("packages", { recursive: true }).some((path) => changedAt(`packages/${path}`) > builtAt)) {
  run("node scripts/build.js");
}
