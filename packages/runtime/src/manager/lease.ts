import { sleep } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import { NoAnswerError } from "../ports/transport.js";
import { managerSubject } from "../protocol/subjects.js";
import type { Timing } from "../protocol/timing.js";

const KEY = "cluster.lease";
/** How many times the lease is renewed, and looked at by a standby, within its timeout. */
const RENEWALS = 10;
const LOOKS = 40;

interface Held {
  readonly version: 1;
  readonly holder: string;
  /** One more for each new leader. */
  readonly epoch: number;
}

/**
 * Picks one manager to lead. For a moment two may both believe they do: the lease only keeps that rare,
 * and it is the epoch, in every job's record and every probe, that makes it harmless.
 */
export class Lease {
  private held: Held | undefined;
  private revision = 0;

  constructor(
    private readonly ports: Ports,
    private readonly id: string,
    private readonly timing: Timing,
    private readonly signal: AbortSignal,
  ) {}

  /** Waits until the lease is free, and takes it. Returns the new epoch, or undefined if told to stop. */
  async acquire(): Promise<number | undefined> {
    const { store, clock } = this.ports;
    let seen = 0;
    let unchanged = 0;
    for (; !this.signal.aborted; await sleep(clock, this.timing.leaseTimeoutMs / LOOKS)) {
      try {
        const entry = await store.get(KEY);
        const before = entry && decode(entry.value);
        unchanged = entry?.revision === seen ? unchanged + 1 : 0;
        seen = entry?.revision ?? 0;
        if (before && before.holder !== this.id && unchanged < LOOKS && !(await this.isGone(before.holder))) continue;
        const held: Held = { version: 1, holder: this.id, epoch: (before?.epoch ?? 0) + 1 };
        const revision = await store.swap(KEY, encode(held), seen);
        if (revision === undefined || this.signal.aborted) continue;
        this.held = held;
        this.revision = revision;
        return held.epoch;
      } catch {
        // The store is away. A write that did happen is seen at the next look.
      }
    }
    return undefined;
  }

  /** Renews the lease until it is lost, or `term` ends. */
  async keep(term: AbortSignal): Promise<void> {
    const { store, clock } = this.ports;
    const held = this.held!;
    for (let failures = 0; failures < RENEWALS; ) {
      await sleep(clock, this.timing.leaseTimeoutMs / RENEWALS);
      if (term.aborted) return;
      try {
        const revision = await store.swap(KEY, encode(held), this.revision);
        // A conflict may be with an earlier renewal of our own, whose answer was lost.
        const entry = revision === undefined ? await store.get(KEY) : undefined;
        if (revision === undefined && (!entry || decode(entry.value).epoch !== held.epoch)) return;
        this.revision = revision ?? entry!.revision;
        failures = 0;
      } catch {
        failures++;
      }
    }
  }

  /** Asks the store whether another manager has taken the lease since `epoch`. */
  async hasPassed(epoch: number): Promise<boolean> {
    const entry = await this.ports.store.get(KEY);
    return !entry || decode(entry.value).epoch !== epoch;
  }

  /** A killed process has no subscriptions, which the transport can tell at once. */
  private isGone(holder: string): Promise<boolean> {
    return this.ports.transport
      .request(managerSubject(holder), new Uint8Array(0), this.timing.leaseTimeoutMs / LOOKS)
      .then(
        () => false,
        (thrown) => thrown instanceof NoAnswerError && thrown.why === "nobody",
      );
  }
}

const encode = (held: Held): Uint8Array => Buffer.from(JSON.stringify(held));
const decode = (bytes: Uint8Array): Held => JSON.parse(Buffer.from(bytes).toString());
