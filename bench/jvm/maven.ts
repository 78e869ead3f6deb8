import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, statSync, utimesSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL(".", import.meta.url));

/** The options with which Flink's own start scripts let it into the JDK's classes, as far as these jobs need them. */
export const FLINK_JVM_OPTIONS = [
  "lang",
  "lang.reflect",
  "io",
  "net",
  "nio",
  "text",
  "time",
  "util",
  "util.concurrent",
  "util.concurrent.atomic",
  "util.concurrent.locks",
]
  .map((name) => `--add-opens=java.base/java.${name}=ALL-UNNAMED`)
  .concat("--add-opens=java.base/sun.nio.ch=ALL-UNNAMED");

export function hasJava(): boolean {
  return ["java", "mvn"].every((command) => spawnSync(command, ["-version"]).status === 0);
}

/** Compiles a Maven module of this folder if it has changed, and gives the class path to run it with. */
export function classpathOf(module: "flink" | "kafka"): string {
  const folder = join(ROOT, module);
  const listing = join(folder, "target", "classpath.txt");
  const sources = readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((path) => !path.startsWith("target"))
    .map((path) => join(folder, path));

  if ([join(ROOT, "pom.xml"), ...sources].some((path) => changedAt(path) > changedAt(listing))) {
    const began = new Date();
    const maven = spawnSync("mvn", ["--batch-mode", "--quiet", "--projects", module, "compile"], {
      cwd: ROOT,
      encoding: "utf8",
    });
    if (maven.status !== 0) {
      throw new Error(`Maven could not build bench/jvm/${module}:\n${maven.error ?? maven.stdout + maven.stderr}`);
    }
    // Maven leaves the listing alone when it is the same, but its time is what marks the build as fresh.
    utimesSync(listing, began, began);
  }
  return [join(folder, "target", "classes"), readFileSync(listing, "utf8").trim()].join(delimiter);
}

function changedAt(path: string): number {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}
