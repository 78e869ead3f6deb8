import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parse, parseAllDocuments } from "yaml";
import { ROOT } from "../support/processes.js";

export const DEPLOY = join(ROOT, "deploy");
const read = (path: string): string => readFileSync(join(DEPLOY, path), "utf8");

export const dockerfile = read("Dockerfile");
export const compose = parse(read("compose.yaml"), { merge: true });
export const kustomization = parse(read("kustomization.yaml"));
export const manifests = kustomization.resources.flatMap((path) =>
  parseAllDocuments(read(path)).map((document) => document.toJS()),
);
export const workloads = manifests.filter(({ spec }) => spec?.template);
