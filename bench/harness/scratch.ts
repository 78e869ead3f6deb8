import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A folder for input files, probes and Flink's checkpoints. It goes when the harness exits. */
export const SCRATCH = mkdtempSync(join(tmpdir(), "millrace-bench-"));

process.on("exit", () => rmSync(SCRATCH, { recursive: true, force: true, maxRetries: 3 }));
