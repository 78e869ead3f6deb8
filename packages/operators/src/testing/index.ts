// The `millrace/testing` entry. docs/testing.md describes it.
export { type Emitted, type Harness, type HarnessSettings, harness, type ScriptStep } from "./harness.js";
export type { PendingTimer } from "./inspect.js";
export { type JobResult, type RunJobSettings, runJob } from "./run-job.js";
