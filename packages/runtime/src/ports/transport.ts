import { ClusterError } from "../errors.js";
import type { Cancel } from "./clock.js";

/** The largest payload a transport must carry. NATS allows 1 MiB by default. */
export const MAX_PAYLOAD_BYTES = 900 * 1024;

/** `reply` answers a request; for a plain publish it does nothing. `payload` must not be changed. */
export type Listener = (payload: Uint8Array, reply: (payload: Uint8Array) => void) => void;

/**
 * Messages between processes, by subject. Delivery is at most once: what one transport publishes reaches
 * a subscriber in order, but any of it may be lost, and a publish with no subscriber vanishes. Subjects
 * are exact, with no wildcards, and never hold users' text.
 */
export interface Transport {
  /** `payload` must not be changed afterwards. */
  publish(subject: string, payload: Uint8Array): void;
  subscribe(subject: string, listener: Listener): Cancel;
  /** Resolves with the first reply. Rejects with a NoAnswerError, at once if nobody is subscribed. */
  request(subject: string, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array>;
  /** Resolves once earlier subscriptions are in force and earlier publishes have left. */
  flush(): Promise<void>;
}

export class NoAnswerError extends ClusterError {
  /** "nobody" is what a killed process looks like; "timeout" may be one that is hung, busy or cut off. */
  constructor(readonly why: "nobody" | "timeout") {
    super(why === "nobody" ? "nobody is listening" : "no answer came in time");
  }
}
