import { ClusterError } from "../errors.js";
import { type Cancel, every } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import { CreditMeter, MAX_WINDOW_BYTES } from "./credit.js";
import { localPacker, type Parcel, remotePacker } from "./frame.js";
import { ChannelReader } from "./reader.js";
import { ChannelWriter } from "./writer.js";

/** A message is a type byte, a 32-bit channel number, a 64-bit count of parcels, and a body. */
const HEADER_BYTES = 13;
const LAST_PART = 0;
const EARLIER_PART = 1;
/** "I have sent this many parcels." It exposes a lost tail, and is answered with a grant. */
const PROBE = 2;
/** "I have had this many parcels", and a Grant's two numbers. */
const GRANT = 3;

/** NATS cuts a connection that has 64 MiB waiting, so all the credit given out through one stays well below that. */
const CONNECTION_BUDGET_BYTES = 16 * 2 ** 20;
/** Within a thread, records wait as objects, and the garbage collector would copy a long queue again and again. */
const LOCAL_WINDOW_BYTES = 32 * 1024;

export interface ExchangeSettings {
  /** This share's number. */
  readonly share: number;
  /** How many channels come into this share from others. */
  readonly remoteInputs: number;
  readonly probeEveryMs: number;
  readonly silenceLimitMs: number;
  subjectOf(share: number): string;
  fail(error: unknown): void;
}

interface Outgoing {
  readonly writer: ChannelWriter;
  readonly share: number;
  sent: number;
  confirmed: number;
  unansweredProbes: number;
}

interface Incoming {
  readonly reader: ChannelReader;
  readonly share: number;
  received: number;
}

/**
 * The channels of one share of a job. Those within the share are plain calls. The others run over the
 * transport, which may lose messages: parcels are numbered, and a gap fails the attempt, since replaying
 * from a checkpoint is needed anyway and makes resending needless.
 */
export class Exchange {
  private readonly outgoing = new Map<number, Outgoing>();
  private readonly incoming = new Map<number, Incoming>();
  private readonly cancels: Cancel[];

  constructor(
    private readonly ports: Ports,
    private readonly settings: ExchangeSettings,
  ) {
    this.cancels = [
      ports.transport.subscribe(settings.subjectOf(settings.share), (message) => this.receive(message)),
      every(ports.clock, settings.probeEveryMs, () => this.probe()),
    ];
  }

  /** The sending end of a channel whose receiver is in `share`. */
  writer(channel: number, share: number, step: string, wake: () => void): ChannelWriter {
    const local = share === this.settings.share;
    const send = (parcel: Parcel): void => {
      if ("frame" in parcel) this.incoming.get(channel)!.reader.deliver(parcel);
      else this.publish(share, parcel.last ? LAST_PART : EARLIER_PART, channel, ++outgoing.sent, parcel.bytes);
    };
    const writer = new ChannelWriter(step, local ? localPacker() : remotePacker(), send, wake);
    const outgoing = { writer, share, sent: 0, confirmed: 0, unansweredProbes: 0 };
    this.outgoing.set(channel, outgoing);
    return writer;
  }

  /** The receiving end of a channel whose sender is in `share`. */
  reader(channel: number, share: number, input: number, wake: () => void): ChannelReader {
    const remoteWindow = Math.min(MAX_WINDOW_BYTES, CONNECTION_BUDGET_BYTES / this.settings.remoteInputs);
    const maxWindow = share === this.settings.share ? LOCAL_WINDOW_BYTES : remoteWindow;
    const reader = new ChannelReader(
      input,
      new CreditMeter(this.ports.clock, maxWindow),
      () => this.grant(channel),
      wake,
    );
    this.incoming.set(channel, { reader, share, received: 0 });
    return reader;
  }

  close(): void {
    for (const cancel of this.cancels) cancel();
  }

  private grant(channel: number): void {
    const { reader, share, received } = this.incoming.get(channel)!;
    const { grant } = reader.credit;
    if (share === this.settings.share) {
      this.outgoing.get(channel)!.writer.allow(grant);
      return;
    }
    const body = Buffer.allocUnsafe(16);
    body.writeDoubleLE(grant.limit, 0);
    body.writeDoubleLE(grant.window, 8);
    this.publish(share, GRANT, channel, received, body);
  }

  private publish(share: number, type: number, channel: number, count: number, body?: Uint8Array): void {
    const message = Buffer.allocUnsafe(HEADER_BYTES + (body?.length ?? 0));
    message[0] = type;
    message.writeUInt32LE(channel, 1);
    message.writeDoubleLE(count, 5);
    if (body) message.set(body, HEADER_BYTES);
    this.ports.transport.publish(this.settings.subjectOf(share), message);
  }

  private receive(message: Uint8Array): void {
    const view = new DataView(message.buffer, message.byteOffset, message.length);
    const [type, channel, count] = [message[0], view.getUint32(1, true), view.getFloat64(5, true)];
    if (type === GRANT) {
      const outgoing = this.outgoing.get(channel)!;
      outgoing.confirmed = count;
      outgoing.unansweredProbes = 0;
      outgoing.writer.allow({
        limit: view.getFloat64(HEADER_BYTES, true),
        window: view.getFloat64(HEADER_BYTES + 8, true),
      });
      return;
    }
    const incoming = this.incoming.get(channel)!;
    if (count !== incoming.received + (type === PROBE ? 0 : 1)) {
      this.settings.fail(new ClusterError("a frame was lost between two workers"));
    } else if (type === PROBE) this.grant(channel);
    else {
      incoming.received = count;
      const bytes = message.subarray(HEADER_BYTES);
      incoming.reader.deliver({ size: bytes.length, bytes, last: type === LAST_PART });
    }
  }

  private probe(): void {
    const { share, probeEveryMs, silenceLimitMs, fail } = this.settings;
    for (const [channel, outgoing] of this.outgoing) {
      const inDoubt = outgoing.confirmed < outgoing.sent || outgoing.writer.waitingBytes > 0;
      if (outgoing.share === share || !inDoubt) continue;
      if (++outgoing.unansweredProbes * probeEveryMs > silenceLimitMs)
        fail(new ClusterError("two workers cannot reach each other"));
      else this.publish(outgoing.share, PROBE, channel, outgoing.sent);
    }
  }
}
