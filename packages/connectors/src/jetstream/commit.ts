import { randomBytes } from "node:crypto";
import type { KV } from "nats";
import type { CommitId, SubtaskContext } from "#runtime";
import { markerName, requireVersion } from "../remote/pending.js";
import { conditionsFor } from "./conditions.js";
import { type Messages, publish, WINDOW_MESSAGES, windowLength } from "./publish.js";
import { API_ERROR, type Session, streamInfo, unless } from "./server.js";

const SMALLEST_WINDOW = 16;
const LONGEST_YIELD_MS = 100;
/** Losing the stream's next sequence this often in a row takes about ten seconds. */
const WARN_AFTER_LOSSES = 150;

/**
 * A writer's marker. The first `published` messages of its checkpoint are in the stream. The next `claimed` ones
 * may go to the sequences that follow `after`, and nowhere else. With none claimed, the commit is complete.
 */
interface Marker {
  readonly version: 1;
  readonly checkpoint: number;
  readonly published: number;
  readonly after: number;
  readonly claimed: number;
}

export interface CommitTarget extends Pick<SubtaskContext, "warn"> {
  readonly session: Session;
  readonly stream: string;
  readonly markers: KV;
  pause(longestMs: number): Promise<void>;
}

/**
 * Publishes a checkpoint's messages exactly once, however many committers try and wherever they stop.
 *
 * A committer first claims a stretch of sequences in the marker, by compare-and-set. The messages then carry
 * conditions, so that each can land in one place only, and a stretch fills from the front with no holes. Anyone may
 * therefore send a claimed stretch again at any time. The claim is replaced only when it can never change again: it
 * is full, or another publisher has taken its next sequence.
 */
export class Commit {
  private readonly name: string;

  constructor(
    private readonly target: CommitTarget,
    private readonly messages: Messages,
    private readonly id: CommitId,
  ) {
    this.name = markerName(id);
  }

  async run(): Promise<void> {
    const { session, stream, markers } = this.target;
    const { checkpoint } = this.id;
    const entry = await markers.get(this.name);
    const found = entry?.operation === "PUT" ? entry.json<Marker>() : undefined;
    if (found) requireVersion(found, 1, "the JetStream sink's marker");
    if (found && (found.checkpoint > checkpoint || (found.checkpoint === checkpoint && found.claimed === 0))) return;

    let revision = entry?.revision ?? 0;
    let published = found?.checkpoint === checkpoint ? found.published + (await this.settle(found, 0)) : 0;
    let window = WINDOW_MESSAGES;
    for (let losses = 0; ; ) {
      const claimed = windowLength(this.messages, published, window);
      const after = claimed === 0 ? 0 : (await streamInfo(session, stream)).state.last_seq;
      const marker: Marker = { version: 1, checkpoint, published, after, claimed };
      revision = await markers.put(this.name, JSON.stringify(marker), { previousSeq: revision });
      if (claimed === 0) return;
      const filled = await this.settle(marker, await this.send(marker, 0));
      published += filled;
      window = Math.min(WINDOW_MESSAGES, Math.max(SMALLEST_WINDOW, 4 * filled));
      losses = filled === 0 ? losses + 1 : 0;
      if (losses === WARN_AFTER_LOSSES) {
        this.target.warn(
          `other publishers keep the stream "${stream}" too busy for exactly-once output; give the sink a stream of its own, or set \`guarantee: "at-least-once"\``,
        );
      }
      if (filled < claimed) await this.target.pause(Math.min(LONGEST_YIELD_MS, 4 * 2 ** losses));
    }
  }

  /** Sends a claim's messages from number `filled` on. Returns how many of the claim are now known to be stored. */
  private async send(claim: Marker, known: number): Promise<number> {
    const { session, stream } = this.target;
    const conditions = conditionsFor((await streamInfo(session, stream)).config);
    let filled = known;
    while (filled < claim.claimed) {
      const start = claim.published + filled;
      const count = Math.min(conditions.longestBurst, claim.claimed - filled);
      // Ids are new for every try, so that the server's duplicate window plays no part.
      const nonce = randomBytes(6).toString("base64url");
      const burst = {
        nonce,
        after: claim.after + filled,
        count,
        idOf: (place: number) => this.idPrefix(start + place) + nonce,
      };
      const taken = await publish(session, this.messages, start, count, (headers, index) => {
        headers.append("Nats-Msg-Id", burst.idOf(index - start));
        conditions.stamp(headers, burst, index - start);
      });
      if (taken < count) return conditions.atomic ? filled : filled + taken;
      filled += count;
    }
    return filled;
  }

  /** Fills a claim as far as it can ever be filled, and returns how far that is. `known` of it is stored already. */
  private async settle(claim: Marker, known: number): Promise<number> {
    for (let filled = known; ; ) {
      if (filled === claim.claimed) return filled;
      const { last_seq } = (await streamInfo(this.target.session, this.target.stream)).state;
      const taken = Math.min(claim.claimed, last_seq - claim.after);
      filled = await this.countOwn(claim, filled, taken);
      if (filled === claim.claimed || filled < taken || taken < 0) return filled;
      const reached = await this.send(claim, filled);
      if (reached === filled) await this.target.pause(LONGEST_YIELD_MS / 10);
      filled = reached;
    }
  }

  /** How many of a claim's first `taken` sequences hold its own messages. Those come first, so halving finds their end. */
  private async countOwn(claim: Marker, known: number, taken: number): Promise<number> {
    const { session, stream } = this.target;
    let [low, high, proven] = [known, taken, known];
    while (low < high) {
      // Most often the very next sequence is another publisher's.
      const count = low === known ? low + 1 : Math.ceil((low + high) / 2);
      const request = session.manager.streams.getMessage(stream, { seq: claim.after + count });
      const message = await unless(API_ERROR.noMessage, request);
      const own = message?.header?.get("Nats-Msg-Id").startsWith(this.idPrefix(claim.published + count - 1));
      if (own) proven = count;
      if (own || !message) low = count;
      else high = count - 1;
    }
    if (low > proven) {
      this.target.warn(
        `the stream "${stream}" no longer holds sequences that an interrupted commit may have written; to lose nothing, up to ${low - proven} messages are published again`,
      );
    }
    return proven;
  }

  private idPrefix(index: number): string {
    return `${this.name}.${this.id.checkpoint}.${index}.`;
  }
}
