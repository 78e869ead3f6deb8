import type { Batch } from "../operator/batch.js";

/** What travels between records, and keeps its place among them. */
export type Mark =
  | { readonly kind: "watermark"; readonly time: number }
  /** An idle stream does not hold time back. Every stream begins by saying which it is. */
  | { readonly kind: "idle" | "active" }
  | { readonly kind: "barrier"; readonly checkpoint: number }
  /** No more records. Barriers go on, so that checkpoints do. */
  | { readonly kind: "end" };

export type InputEvent = Mark | { readonly kind: "records"; readonly batch: Batch; readonly input: number };

/** Where a task's work comes from: a source, or a gate of channels. It wakes the task when it has more. */
export interface TaskInput {
  /** The next event, if there is one. While `paused`, only a barrier may be given. */
  next(paused: boolean): InputEvent | undefined;
}
