import type { ConsumerConfig } from "nats";
import type { Chunk, Split, SplitReader, SubtaskContext } from "#runtime";
import { Link, type Server } from "../remote/link.js";
import { MessageDecoder, reportLoss } from "../remote/messages.js";
import { type Delivery, PullConsumer } from "./consumer.js";
import type { JetStreamMessage, JetStreamSourceOptions } from "./options.js";
import { API_ERROR, type Session, streamInfo, unless } from "./server.js";

/** A consumer is replaced after this many pulls in a row that bring nothing although the stream has more. */
const FRUITLESS_PULLS = 3;

/** One subject filter of a stream, with its bounds as they were when the run began. */
export interface StreamSplit extends Split {
  /** Of the split and of its position, as checkpoints hold them. */
  readonly version: 1;
  readonly filter: string | undefined;
  readonly start: NextSequence;
  readonly startMs: number | undefined;
  /** The first sequence and time that are not read; Infinity for none. */
  readonly end: number;
  readonly endMs: number;
}

/** The first sequence that has not been passed; null until the server has said where "earliest" or a time is. */
export type NextSequence = number | null;

export class StreamReader<Value, T> implements SplitReader<T, NextSequence> {
  private readonly link: Link<Session>;
  private readonly decoder: MessageDecoder<Value, T, JetStreamMessage>;
  private consumer: PullConsumer | undefined;

  constructor(
    server: Server<Session>,
    private readonly options: JetStreamSourceOptions<Value, T>,
    private readonly split: StreamSplit,
    private next: NextSequence,
    private readonly context: SubtaskContext,
  ) {
    this.link = new Link(server, context);
    this.decoder = new MessageDecoder(options, `stream ${options.stream}, sequence`);
  }

  async read(limit: number): Promise<Chunk<T, NextSequence>> {
    const doing = `read the stream "${this.options.stream}"`;
    const deliveries = this.ended() ? [] : await this.link.run(doing, (session) => this.fetch(session, limit));
    for (const delivery of deliveries) {
      // A consumer on a replica that is behind may start before the sequence that it was asked for.
      if (delivery.sequence < (this.next ?? 0)) continue;
      if (delivery.sequence >= this.split.end || delivery.timestamp >= this.split.endMs) {
        this.next = this.split.end;
        break;
      }
      this.decoder.add(delivery.message.data, delivery.sequence, delivery.timestamp, delivery);
      this.next = delivery.sequence + 1;
    }
    return this.decoder.take(this.next, this.ended());
  }

  async close(): Promise<void> {
    this.consumer?.remove();
    // The client writes in a microtask; let the request above leave.
    await Promise.resolve();
    this.link.close();
  }

  private ended(): boolean {
    return (this.next ?? 1) >= this.split.end;
  }

  /** The next messages; none only if the server confirms that there are none. */
  private async fetch(session: Session, limit: number): Promise<Delivery[]> {
    if (this.consumer?.session !== session) this.consumer = await this.subscribe(session);
    for (let pulls = 0; pulls < FRUITLESS_PULLS; pulls++) {
      const deliveries = await this.consumer.take(limit);
      if (deliveries.length > 0) {
        await this.checkGaps(session, deliveries);
        return deliveries;
      }
      if (await this.caughtUp(session, this.next ?? this.consumer.start)) return [];
    }
    throw new Error("the consumer does not deliver what the stream holds");
  }

  /** Asks the stream's leader, since a consumer may have lost its last messages, or sit on a replica that is cut off. */
  private async caughtUp(session: Session, unread: number): Promise<boolean> {
    const { stream } = this.options;
    const { last_seq } = (await streamInfo(session, stream)).state;
    const query = { seq: unread, next_by_subj: this.split.filter ?? ">" };
    if (await unless(API_ERROR.noMessage, session.manager.streams.getMessage(stream, query))) return false;
    this.checkRetained(this.next, (await streamInfo(session, stream)).state.first_seq);
    // Keeping up with messages on other subjects means that their expiry is not mistaken for a loss.
    this.next = Math.max(unread, last_seq + 1);
    return true;
  }

  private async subscribe(session: Session): Promise<PullConsumer> {
    const { stream, onDataLoss } = this.options;
    const { state } = await streamInfo(session, stream);
    if (this.next !== null && this.next > state.last_seq + 1) {
      const loss = `the stream "${stream}" is to be read from sequence ${this.next} but ends at ${state.last_seq}, so it may have been deleted and made again`;
      reportLoss(onDataLoss, this.context, loss);
      this.next = Math.max(1, state.first_seq);
    }
    const { DeliverPolicy } = session.nats;
    let from: Partial<ConsumerConfig> = { deliver_policy: DeliverPolicy.All };
    if (this.next !== null) {
      from = { deliver_policy: DeliverPolicy.StartSequence, opt_start_seq: this.next };
    } else if (this.split.startMs !== undefined) {
      from = { deliver_policy: DeliverPolicy.StartTime, opt_start_time: new Date(this.split.startMs).toISOString() };
    }
    return PullConsumer.create(session, stream, { ...from, filter_subject: this.split.filter });
  }

  /** The server skips removed messages in silence. Other subjects and single deletions leave gaps too, but not at the stream's head. */
  private async checkGaps(session: Session, deliveries: readonly Delivery[]): Promise<void> {
    let expected = this.next ?? deliveries[0].sequence;
    for (const { sequence } of deliveries) {
      if (sequence > expected) {
        this.checkRetained(expected, (await streamInfo(session, this.options.stream)).state.first_seq);
        return;
      }
      if (sequence === expected) expected++;
    }
  }

  private checkRetained(unread: NextSequence, first: number): void {
    if (unread === null || unread >= Math.min(first, this.split.end)) return;
    const doubt = this.split.filter === undefined ? "" : `, and some may have been on ${this.split.filter}`;
    const loss = `retention removed sequences ${unread} to ${first - 1} of the stream "${this.options.stream}" before they were read${doubt}`;
    reportLoss(this.options.onDataLoss, this.context, loss);
  }
}
