import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import type { JobInfo, SinkContext } from "#runtime";

/** An empty folder that goes away with the test. */
export function scratchFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), "millrace-files-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function contextIn(directory: string, job: Partial<JobInfo> = {}, rest: Partial<SinkContext> = {}): SinkContext {
  return {
    job: { name: "job", run: "first", attempt: 1, directory, ...job },
    id: "step",
    subtask: 0,
    parallelism: 1,
    signal: new AbortController().signal,
    warn: () => {},
    print: async () => {},
    ...rest,
  };
}
