import type { JobInfo } from "../operator/operator.js";

// Every subject is made of our own words, ids and numbers, never of users' text.

/** Commands. Only the leading manager listens. */
export const COMMANDS = "millrace.commands";
/** Where a worker that nobody is probing makes itself known. */
export const HELLOS = "millrace.hellos";
/** Where a new leader asks for hellos. */
export const ROLL_CALL = "millrace.roll-call";

export const managerSubject = (id: string): string => `millrace.manager.${id}`;
export const workerSubject = (id: string): string => `millrace.worker.${id}`;

/** The attempt's number is in the subject, so a task of an earlier attempt reaches nobody in this one. */
export function attemptSubject(job: JobInfo, topic: "directives" | "reports" | "output" | "progress" | number): string {
  return `millrace.run.${job.run}.${job.attempt}.${topic}`;
}
