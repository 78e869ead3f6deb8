import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileSink } from "millrace/connectors";
import { onTestFinished } from "vitest";
import { sinkContract } from "./sink-contract.js";

sinkContract(() => {
  const folder = mkdtempSync(join(tmpdir(), "millrace-parts-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const linesOf = (name) => readFileSync(join(folder, name), "utf8").trimEnd().split("\n");
  const parts = () => readdirSync(folder).filter((name) => name.startsWith("part-"));
  return {
    sink: fileSink(folder),
    read: async () =>
      parts()
        .flatMap(linesOf)
        .map((line) => JSON.parse(line)),
  };
});
