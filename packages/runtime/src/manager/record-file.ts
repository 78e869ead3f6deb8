import { ClusterError } from "../errors.js";
import { sleep } from "../ports/clock.js";
import type { Entry } from "../ports/store.js";
import { decodeRecord, encodeRecord, type JobRecord } from "./record.js";
import { type Term, TermOverError } from "./term.js";

/** Gives the new record, or undefined to leave it. It may be called more than once. */
type Change = (record: JobRecord) => JobRecord | undefined;

/**
 * A job's record, written by compare-and-set, one change at a time. This is where managers are fenced: a
 * new leader first writes its epoch into the record, and the old one resigns when it finds it there.
 */
export class RecordFile {
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly term: Term,
    private readonly key: string,
    /** What the store holds. For a new job, what it is about to. */
    public record: JobRecord,
    private revision: number,
  ) {}

  /** Resolves with false if `change` declined. Outlasts any outage of the store that the term does. */
  update(change: Change): Promise<boolean> {
    const done = this.queue.then(() => this.write(change));
    this.queue = done.catch(() => {});
    return done;
  }

  private async write(change: Change): Promise<boolean> {
    const { epoch, signal } = this.term;
    for (;;) {
      if (this.record.epoch > epoch) this.term.resign();
      if (signal.aborted) throw new TermOverError();
      const changed = change(this.record);
      if (!changed) return false;
      const bytes = encodeRecord({ ...changed, epoch });
      const stored = await this.swap(bytes);
      this.record = decodeRecord(stored.value);
      this.revision = stored.revision;
      if (Buffer.compare(stored.value, bytes) === 0) return true;
    }
  }

  /**
   * Returns what replaced the revision we knew: these bytes, or another manager's. A write that failed may
   * yet happen, so only the very same one is tried again, until the store has moved on one way or the other.
   */
  private async swap(value: Uint8Array): Promise<Entry> {
    const { store, clock, signal, timing } = this.term;
    for (; !signal.aborted; await sleep(clock, timing.probeMs)) {
      try {
        const revision = await store.swap(this.key, value, this.revision);
        const stored = revision === undefined ? await store.get(this.key) : { value, revision };
        if (!stored) this.term.resign();
        else if (stored.revision !== this.revision) return stored;
      } catch (thrown) {
        if (!(thrown instanceof ClusterError)) throw thrown;
      }
    }
    throw new TermOverError();
  }
}
