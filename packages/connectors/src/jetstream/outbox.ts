import { FatalError } from "#runtime";
import { json } from "../format/format.js";
import { brief } from "../remote/pending.js";
import type { JetStreamSinkOptions } from "./options.js";
import type { Messages } from "./publish.js";
import { isSubject, overlap } from "./subjects.js";

/** Room for the headers that a commit adds. */
const STAMP_BYTES = 256;
/** The server stores the length of a message's headers in 16 bits. */
const LARGEST_HEADERS_BYTES = 65_535;
const SUBJECTS_REMEMBERED = 4096;

/** What a stream accepts. */
export interface StreamLimits {
  readonly subjects: readonly string[];
  readonly messageBytes: number;
}

/** Encodes records and holds them. It refuses what the stream would, since a message in a checkpoint cannot be taken back. */
export class Outbox<T> {
  bytes = 0;
  private messages: Messages = { subjects: [], payloads: [], headers: [] };
  private readonly accepted = new Set<string>();
  private readonly format;

  constructor(
    private readonly options: JetStreamSinkOptions<T>,
    private readonly limits: StreamLimits,
  ) {
    this.format = options.format ?? json<T>();
    if (typeof options.subject !== "function") this.accept(options.subject);
  }

  add(value: T): void {
    const { subject: pick, headers, stream } = this.options;
    const subject = typeof pick === "function" ? this.accept(pick(value)) : pick;
    const payload = this.format.encode(value);
    const bytes = payload.length + (headers ? this.addHeaders(headers(value)) : 0);
    if (bytes + STAMP_BYTES > this.limits.messageBytes) {
      throw new FatalError(
        `a message of ${bytes} bytes is too large for the stream "${stream}", which takes ${this.limits.messageBytes - STAMP_BYTES}; write smaller records, or raise max_payload and max_msg_size`,
      );
    }
    this.messages.subjects.push(subject);
    this.messages.payloads.push(payload);
    this.bytes += bytes + subject.length;
  }

  take(): Messages {
    const { messages } = this;
    this.messages = { subjects: [], payloads: [], headers: [] };
    this.bytes = 0;
    return messages;
  }

  private accept(subject: string): string {
    if (this.accepted.has(subject)) return subject;
    if (!isSubject(subject) || !this.limits.subjects.some((own) => overlap(own, subject))) {
      throw new FatalError(
        `${brief(subject)} is not a subject of the stream "${this.options.stream}"; it must match ${this.limits.subjects.join(" or ")}, with no spaces or wildcards`,
      );
    }
    if (this.accepted.size === SUBJECTS_REMEMBERED) this.accepted.clear();
    this.accepted.add(subject);
    return subject;
  }

  /** Returns their size. */
  private addHeaders(headers: Readonly<Record<string, string>>): number {
    const entries = Object.entries(headers);
    let bytes = 0;
    for (const [name, text] of entries) {
      bytes += Buffer.byteLength(`${name}: ${text}\r\n`);
      // Headers that begin with Nats- are orders to the server, such as to purge the stream.
      const plain = /^(?!nats-)[!-9;-~]+$/i.test(name) && typeof text === "string" && !/[\r\n]/.test(text);
      if (plain && bytes + STAMP_BYTES <= LARGEST_HEADERS_BYTES) continue;
      throw new FatalError(
        `cannot write the header ${brief(name)} to JetStream; a name is ASCII with no colon or space and does not begin with Nats-, a value is one line of text, and all of them fit 64 kB`,
      );
    }
    this.messages.headers.push(entries);
    return bytes;
  }
}
