import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "./support/processes.js";

const PACKAGES = join(ROOT, "packages");

/** What each package may import besides itself. "millrace" stands for the public entry points. */
const ALLOWED = {
  runtime: [],
  operators: ["runtime"],
  connectors: ["runtime"],
  sql: ["runtime", "operators", "connectors"],
  labs: ["millrace"],
  cli: ["runtime", "operators", "connectors", "sql", "labs", "dashboard", "millrace"],
  dashboard: [],
};

const imports = readdirSync(PACKAGES, { recursive: true, encoding: "utf8" })
  .filter((path) => /\.ts$/.test(path) && !/\.(test|test-d|fixture)\.ts$/.test(path))
  .flatMap((path) => {
    const code = readFileSync(join(PACKAGES, path), "utf8");
    const found = code.matchAll(/^(?:import|export) (type )?[^;"`]*?from "([^"]+)";|\bimport\("([^"]+)"\)/gm);
    return [...found].map(([, typeOnly, named, loaded]) => ({ path, typeOnly, name: named ?? loaded }));
  });

function packageOf(path: string, name: string): string | undefined {
  if (name.startsWith(".")) return relative(PACKAGES, resolve(PACKAGES, dirname(path), name)).split(sep)[0];
  return /^#(\w+)/.exec(name)?.[1] ?? /^millrace\b/.exec(name)?.[0];
}

test("each package imports only those below it", () => {
  expect(imports.length).toBeGreaterThan(500);
  const wrong = imports.filter(({ path, name, typeOnly }) => {
    const [own, other] = [path.split(sep)[0], packageOf(path, name)];
    // The page may know the types of what the HTTP API gives it, and writes figures as the diagnosis does.
    const forPage = own === "dashboard" && (typeOnly || name === "#runtime/figures");
    return other && other !== own && !ALLOWED[own].includes(other) && !forPage;
  });
  expect(wrong).toEqual([]);
});

test("only the NATS adapter and the JetStream connector import nats", () => {
  const folders = imports.filter(({ name }) => name === "nats").map(({ path }) => dirname(path));
  expect([...new Set(folders)].sort()).toEqual(["connectors/src/jetstream", "runtime/src/ports/nats"]);
});
