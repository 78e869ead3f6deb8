import { type Counter, FatalError, type OperatorContext, type Output } from "#runtime";

/** What every user function is told about where it runs. */
export interface StepContext {
  /** From 0 to `parallelism` - 1. */
  readonly subtask: number;
  readonly parallelism: number;
  /** A total that is saved in checkpoints, so a replayed record counts once: `context.counter("refunds").value++`. */
  counter(name: string): Counter;
  /** Tells the user something, in the job's log and on the stderr of `millrace run`. */
  warn(message: string): void;
}

export function stepContext(context: OperatorContext): StepContext {
  return {
    subtask: context.subtask,
    parallelism: context.parallelism,
    counter: (name) => context.counter(name),
    warn: (message) => context.warn(message),
  };
}

/** Any number of results: an array, or what a generator yields. A string is ruled out, since it would be taken apart. */
export type Results<R> = Iterable<R> & object;

/** Emits what a user's function returned. `who` names that function in the error. */
export function pushResults(output: Output, results: Results<unknown>, time: number, who: string): void {
  if (typeof results !== "object" || results === null || !(Symbol.iterator in results)) {
    throw new FatalError(`${who} must return an array or be a generator; return [result] for one, and [] for none`);
  }
  for (const result of results) output.push(result, time);
}
