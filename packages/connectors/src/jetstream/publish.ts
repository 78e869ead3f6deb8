import type { Msg, MsgHdrs } from "nats";
import { API_ERROR, type Session, SILENCE_MS } from "./server.js";

/** No more than this is on its way to the server at once. */
export const WINDOW_MESSAGES = 2048;
const WINDOW_BYTES = 4 * 1024 * 1024;

const CONFLICTS: readonly number[] = [
  API_ERROR.wrongLastId,
  API_ERROR.wrongLastSequence,
  API_ERROR.wrongLastSequenceInCluster,
];

interface Ack {
  readonly error?: { readonly err_code: number; readonly description: string };
}

/** Encoded messages, as parallel lists. */
export interface Messages {
  readonly subjects: string[];
  readonly payloads: Uint8Array[];
  /** Empty if the sink sets no headers. */
  readonly headers: [name: string, value: string][][];
}

/** How many of the messages from `start` on fit one window, up to `most`. */
export function windowLength(messages: Messages, start: number, most: number): number {
  let end = start;
  for (let bytes = 0; end < messages.payloads.length && end - start < most && bytes < WINDOW_BYTES; end++) {
    bytes += messages.payloads[end].length;
  }
  return end - start;
}

/**
 * Publishes `count` messages from `start` on without waiting in between, and returns how many the stream took.
 * The others failed a condition that `stamp` put in their headers. Any other refusal is thrown.
 */
export function publish(
  { nats, connection }: Session,
  messages: Messages,
  start: number,
  count: number,
  stamp?: (headers: MsgHdrs, index: number) => void,
): Promise<number> {
  return new Promise((resolve, reject) => {
    let answered = 0;
    let stored = 0;
    const inbox = nats.createInbox();
    const finish = (error?: Error): void => {
      clearTimeout(timer);
      subscription.unsubscribe();
      if (error) reject(error);
      else resolve(stored);
    };
    const receive = (ack: Msg): void => {
      if (ack.headers?.hasError) throw new Error("the stream is not answering");
      // A message of an atomic batch is acknowledged with no text, unless it is the last.
      const { error }: Ack = ack.data.length === 0 ? {} : ack.json();
      if (!error) stored++;
      else if (!CONFLICTS.includes(error.err_code))
        throw Object.assign(new Error(error.description), { api_error: error });
      if (++answered === count) finish();
      else if (answered % 64 === 0) timer.refresh();
    };
    const subscription = connection.subscribe(inbox, {
      callback(error, ack) {
        try {
          if (error) throw error;
          receive(ack);
        } catch (thrown) {
          finish(thrown as Error);
        }
      },
    });
    const timer = setTimeout(() => finish(new Error("the stream did not acknowledge a message")), SILENCE_MS);
    void subscription.closed.then(() => finish(new Error("the connection closed")));

    for (let index = start; index < start + count; index++) {
      const own = messages.headers[index];
      const headers = own || stamp ? nats.headers() : undefined;
      if (own) for (const [name, value] of own) headers!.append(name, value);
      stamp?.(headers!, index);
      connection.publish(messages.subjects[index], messages.payloads[index], { reply: inbox, headers });
    }
  });
}
