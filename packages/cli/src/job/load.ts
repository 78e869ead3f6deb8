import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { JobDefinition } from "#runtime";
import { UsageError } from "#runtime/errors";

/** Comes before "millrace" in a bundle's imports. Bundles are stored, so the 1 is the version of their format. */
export const ENGINE_MARK = "millrace-engine-1:";

/** Runs a bundle, with its imports of Millrace bound to this very installation, and returns all it exports. */
export async function importBundle(bundle: Uint8Array): Promise<Record<string, unknown>> {
  const code = Buffer.from(bundle)
    .toString()
    .replace(new RegExp(`"${ENGINE_MARK}(millrace(?:/[a-z]+)?)"`, "g"), (_, name) => JSON.stringify(locate(name)));
  const folder = mkdtempSync(join(tmpdir(), "millrace-job-"));
  try {
    writeFileSync(join(folder, "job.mjs"), code);
    process.setSourceMapsEnabled(true);
    return await import(pathToFileURL(join(folder, "job.mjs")).href);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function loadJob(bundle: Uint8Array): Promise<JobDefinition> {
  const exported = (await importBundle(bundle)).default as { default?: unknown } | undefined;
  // A CommonJS file's `exports.default` lies one level further down.
  const job = (exported?.default ?? exported) as JobDefinition | undefined;
  if (typeof job?.build === "function" && typeof job.name === "string") return job;
  throw new UsageError('the file does not export a job; end it with: export default defineJob("name", (job) => { … })');
}

function locate(name: string): string {
  try {
    return import.meta.resolve(name);
  } catch {
    throw new UsageError(`the job imports "${name}", which this version of Millrace does not have`);
  }
}
