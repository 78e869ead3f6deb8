// How a run of messages is made to land on given sequences, from the front and with no holes, or not at all.
import type { MsgHdrs, StreamConfig } from "nats";

/** The server's default limit on an atomic batch. */
const BATCH_MESSAGES = 1000;

/** Messages that are sent without waiting in between. */
export interface Burst {
  /** Different for every burst. */
  readonly nonce: string;
  /** The stream's last sequence before the burst. */
  readonly after: number;
  readonly count: number;
  idOf(place: number): string;
}

/** The headers that put a burst in its place, and keep the rest of it out once one message is refused. */
export interface Conditions {
  readonly longestBurst: number;
  /** True if a burst is stored whole or not at all. */
  readonly atomic: boolean;
  stamp(headers: MsgHdrs, burst: Burst, place: number): void;
}

function expectSequence(headers: MsgHdrs, burst: Burst, place: number): void {
  headers.append("Nats-Expected-Last-Sequence", String(burst.after + place));
}

/** Each message also names its predecessor. Its sequence alone would let it land behind another publisher's message. */
const CHAINED: Conditions = {
  longestBurst: Infinity,
  atomic: false,
  stamp(headers, burst, place) {
    expectSequence(headers, burst, place);
    if (place > 0) headers.append("Nats-Expected-Last-Msg-Id", burst.idOf(place - 1));
  },
};

const BATCHED: Conditions = {
  longestBurst: BATCH_MESSAGES,
  atomic: true,
  stamp(headers, burst, place) {
    headers.append("Nats-Batch-Id", burst.nonce);
    if (place === 0) expectSequence(headers, burst, place);
    headers.append("Nats-Batch-Sequence", String(place + 1));
    if (place === burst.count - 1) headers.append("Nats-Batch-Commit", "1");
  },
};

const ONE_BY_ONE: Conditions = { longestBurst: 1, atomic: false, stamp: expectSequence };

/**
 * A replicated stream must never be sent a chain. Its leader checks a sequence before it replicates the message, but
 * each replica checks a predecessor's id afterwards, and on nats-server 2.14.0 a mismatch there leaves the stream
 * with no leader.
 */
export function conditionsFor(config: StreamConfig & { readonly allow_atomic?: boolean }): Conditions {
  if (config.num_replicas <= 1) return CHAINED;
  return config.allow_atomic ? BATCHED : ONE_BY_ONE;
}
