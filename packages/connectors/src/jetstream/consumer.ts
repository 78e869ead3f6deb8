import type { ConsumerConfig, Msg } from "nats";
import type { JetStreamMessage } from "./options.js";
import { type Session, SILENCE_MS } from "./server.js";

const PULL_MESSAGES = 4096;
const PULL_BYTES = 4 * 1024 * 1024;
const PULL_WAIT_MS = 400;
/** The server forgets a consumer that has not been pulled for this long. */
const FORGET_AFTER_MS = 60_000;
const NANOS_PER_MS = 1e6;

/** One message, with what its reply subject says of it. */
export class Delivery {
  readonly sequence: number;
  /** Counts the consumer's deliveries from 1. */
  readonly count: number;
  readonly timestamp: number;

  constructor(readonly message: Msg) {
    // $JS.ACK.[domain.account.]stream.consumer.tries.sequence.count.nanoseconds.pending
    const tokens = message.reply!.split(".");
    const first = tokens.length === 9 ? 5 : 7;
    this.sequence = Number(tokens[first]);
    this.count = Number(tokens[first + 1]);
    this.timestamp = Number(tokens[first + 2].slice(0, -6));
  }

  describe(): JetStreamMessage {
    const headers = Object.fromEntries([...(this.message.headers ?? [])].map(([name, values]) => [name, values[0]]));
    return { subject: this.message.subject, sequence: this.sequence, timestamp: this.timestamp, headers };
  }
}

/**
 * A short-lived pull consumer with no acknowledgements: positions live in checkpoints, so the server need
 * remember nothing. It throws at the first sign of a lost message, and is then replaced.
 */
export class PullConsumer {
  private readonly queue: Delivery[] = [];
  private readonly inbox: string;
  private received = 0;
  private pulls = 0;
  /** Messages that the open pull may still bring; 0 if none is open. */
  private awaited = 0;
  private failure: Error | undefined;
  private wake: (() => void) | undefined;

  static async create(session: Session, stream: string, from: Partial<ConsumerConfig>): Promise<PullConsumer> {
    const { name, delivered } = await session.manager.consumers.add(stream, {
      ...from,
      ack_policy: session.nats.AckPolicy.None,
      inactive_threshold: FORGET_AFTER_MS * NANOS_PER_MS,
      mem_storage: true,
      num_replicas: 1,
    });
    return new PullConsumer(session, stream, name, delivered.stream_seq + 1);
  }

  private constructor(
    readonly session: Session,
    private readonly stream: string,
    private readonly name: string,
    /** The sequence at which the server began to look. */
    readonly start: number,
  ) {
    this.inbox = session.nats.createInbox();
    const callback = (error: Error | null, message: Msg) => (error ? this.fail(error) : this.receive(message));
    session.connection.subscribe(`${this.inbox}.*`, { callback });
    void session.connection.closed().then((error) => this.fail(error ?? new Error("the connection closed")));
  }

  /** Up to `limit` messages, as soon as there are any. None means that a pull ran out with nothing to bring. */
  async take(limit: number): Promise<Delivery[]> {
    if (this.awaited === 0 && this.queue.length <= 2 * limit && !this.failure) this.pull();
    if (this.queue.length === 0 && !this.failure) {
      const timer = setTimeout(() => this.fail(new Error("the server does not answer")), SILENCE_MS);
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
      clearTimeout(timer);
    }
    if (this.failure) throw this.failure;
    return this.queue.splice(0, limit);
  }

  /** Spares the server the wait for FORGET_AFTER_MS. Nothing depends on it. */
  remove(): void {
    if (this.session.connection.isClosed()) return;
    this.session.manager.consumers.delete(this.stream, this.name).catch(() => {});
  }

  private pull(): void {
    const { connection } = this.session;
    const bytes = Math.max(PULL_BYTES, 2 * (connection.info?.max_payload ?? 0));
    const request = JSON.stringify({ batch: PULL_MESSAGES, max_bytes: bytes, expires: PULL_WAIT_MS * NANOS_PER_MS });
    this.awaited = PULL_MESSAGES;
    connection.publish(`$JS.API.CONSUMER.MSG.NEXT.${this.stream}.${this.name}`, request, {
      reply: `${this.inbox}.${++this.pulls}`,
    });
  }

  private receive(message: Msg): void {
    if (message.reply) {
      const delivery = new Delivery(message);
      if (delivery.count !== ++this.received) this.fail(new Error("messages were lost on the way"));
      this.queue.push(delivery);
      this.awaited = Math.max(0, this.awaited - 1);
    } else {
      // A status. That of a pull which was already filled may come after the next one has begun.
      if (message.subject !== `${this.inbox}.${this.pulls}`) return;
      const { code, description } = message.headers ?? {};
      this.awaited = 0;
      const ended = code === 408 || /Exceeds MaxBytes|Batch Completed/.test(description ?? "");
      if (!ended) this.fail(new Error(`the consumer stopped (${code} ${description})`));
    }
    this.wake?.();
    this.wake = undefined;
  }

  private fail(error: Error): void {
    this.failure ??= error;
    this.wake?.();
  }
}
