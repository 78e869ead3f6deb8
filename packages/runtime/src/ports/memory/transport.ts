import type { Cancel, Clock } from "../clock.js";
import { type Listener, MAX_PAYLOAD_BYTES, NoAnswerError, type Transport } from "../transport.js";

interface Subscription {
  readonly owner: MemoryTransport;
  readonly listener: Listener;
}

/** Takes a message from one transport to another by calling `arrive`, later or never. */
export type Carrier = (from: MemoryTransport, to: MemoryTransport, arrive: () => void, subject: string) => void;

/** What in-memory transports have in place of a server. A simulation gives it a carrier that delays and loses messages. */
export class MemoryNetwork {
  readonly subscriptions = new Map<string, Set<Subscription>>();

  constructor(readonly carry: Carrier = (_from, to, arrive) => to.clock.soon(arrive)) {}
}

export class MemoryTransport implements Transport {
  private readonly cancels = new Set<Cancel>();

  constructor(
    private readonly network: MemoryNetwork,
    readonly clock: Clock,
  ) {}

  publish(subject: string, payload: Uint8Array): void {
    this.send(subject, payload, () => {});
  }

  subscribe(subject: string, listener: Listener): Cancel {
    const { subscriptions } = this.network;
    const subscription = { owner: this, listener };
    const peers = subscriptions.get(subject) ?? new Set();
    subscriptions.set(subject, peers.add(subscription));
    const cancel = (): void => {
      this.cancels.delete(cancel);
      if (peers.delete(subscription) && peers.size === 0) subscriptions.delete(subject);
    };
    this.cancels.add(cancel);
    return cancel;
  }

  request(subject: string, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array> {
    return new Promise((resolve, reject) => {
      if (!this.network.subscriptions.has(subject)) throw new NoAnswerError("nobody");
      this.send(subject, payload, (answer) => {
        cancel();
        resolve(answer);
      });
      const cancel = this.clock.after(timeoutMs, () => reject(new NoAnswerError("timeout")));
    });
  }

  async flush(): Promise<void> {}

  /** Drops every subscription, as the end of a process does. */
  close(): void {
    for (const cancel of this.cancels) cancel();
  }

  private send(subject: string, payload: Uint8Array, onAnswer: (answer: Uint8Array) => void): void {
    if (payload.length > MAX_PAYLOAD_BYTES) throw new RangeError(`a message of ${payload.length} bytes is too large`);
    const { subscriptions, carry } = this.network;
    const peers = subscriptions.get(subject);
    for (const peer of peers ?? []) {
      const reply = (answer: Uint8Array): void => carry(peer.owner, this, () => onAnswer(answer), subject);
      carry(this, peer.owner, () => peers!.has(peer) && peer.listener(payload, reply), subject);
    }
  }
}
