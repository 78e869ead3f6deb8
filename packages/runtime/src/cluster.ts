// The parts of a cluster, for the command line and the test kit. What jobs are built from is in index.ts.
export { Client } from "./client/client.js";
export { InProcessCluster, type InProcessSettings, memoryPorts, runInProcess } from "./client/in-process.js";
export { type PreparedJob, prepareJob, type RunSettings } from "./client/submission.js";
export { Manager, type ManagerSettings } from "./manager/manager.js";
export type { JobOutput, Log } from "./manager/term.js";
export type { Ports } from "./ports/ports.js";
export * from "./protocol/status.js";
export { Worker } from "./worker/worker.js";
