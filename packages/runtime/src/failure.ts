import { fileURLToPath } from "node:url";
import { ClusterError, DamageError, FatalError, messageOf, UsageError } from "./errors.js";

/** Why an attempt ended, as plain data. */
export interface Failure {
  /** "fatal" ends the job; "code" and "cluster" restart it; "damage" means the checkpoint being restored is bad. */
  readonly kind: "fatal" | "code" | "cluster" | "damage";
  /** For people: the step, what happened, and the user's own stack frames. */
  readonly message: string;
}

/** Carries what was thrown up through the steps that called the one at fault. */
export class StepError extends Error {
  private constructor(
    readonly step: string,
    readonly thrown: unknown,
  ) {
    super(`in ${step}: ${messageOf(thrown)}`, { cause: thrown });
  }

  /** Blames `step`, unless a step further down has been blamed already. */
  static blame(step: string, thrown: unknown): StepError {
    return thrown instanceof StepError ? thrown : new StepError(step, thrown);
  }
}

const MAX_MESSAGE_LENGTH = 4000;
const MAX_FRAMES = 5;

export function failureOf(error: unknown): Failure {
  const thrown = error instanceof StepError ? error.thrown : error;
  const kind = kindOf(thrown);
  const where = error instanceof StepError && kind !== "damage" ? `in ${error.step}: ` : "";
  const what = kind === "code" ? describeThrown(thrown) : messageOf(thrown).slice(0, MAX_MESSAGE_LENGTH);
  return { kind, message: where + what };
}

function kindOf(thrown: unknown): Failure["kind"] {
  if (thrown instanceof FatalError || thrown instanceof UsageError) return "fatal";
  if (thrown instanceof DamageError) return "damage";
  return thrown instanceof ClusterError ? "cluster" : "code";
}

/** What the user's code threw, with the frames of its stack that are the user's. */
export function describeThrown(thrown: unknown): string {
  const message = messageOf(thrown).slice(0, MAX_MESSAGE_LENGTH);
  if (!(thrown instanceof Error)) return message;
  const frames = (thrown.stack ?? "").split("\n").filter((line) => line.startsWith("    at "));
  const own = frames.filter(isUsersFrame);
  return [`${thrown.name}: ${message}`, ...(own.length > 0 ? own : frames).slice(0, MAX_FRAMES)].join("\n");
}

const ENGINE_FOLDERS = ["runtime", "operators", "connectors", "sql", "cli"].flatMap((name) => {
  const url = new URL(`../../${name}/`, import.meta.url);
  return [url.href, fileURLToPath(url)];
});

function isUsersFrame(frame: string): boolean {
  return /:\d+\)?$/.test(frame) && !/[ (]node:/.test(frame) && !ENGINE_FOLDERS.some((folder) => frame.includes(folder));
}
