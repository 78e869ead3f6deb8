import { FatalError } from "#runtime";
import { json } from "../format/format.js";
import { brief } from "../remote/pending.js";
import type { RecordBlock } from "./batch.js";
import { BlockBuilder, contentBytes, type Field, type Headers, RECORD_OVERHEAD_BYTES } from "./block-builder.js";
import type { KafkaSinkOptions } from "./options.js";
import { partitionOf } from "./partitioner.js";
import type { Topic } from "./topics.js";

const BLOCK_BYTES = 256 * 1024;
/** Room for a batch's header, and for compression that makes a few bytes longer. */
const BATCH_OVERHEAD_BYTES = 128;
const DEFAULT_MESSAGE_BYTES = 1024 * 1024;
const NO_HEADERS: Headers = [];

/** Encodes records and holds them by partition. It refuses what the topic would, since a message in a checkpoint cannot be taken back. */
export class Outbox<T> {
  bytes = 0;
  private blocks: RecordBlock[] = [];
  private readonly builders: BlockBuilder[];
  private readonly format;
  private readonly largestBytes: number;
  private readonly needsKey: boolean;
  private readonly furthestAheadMs: number;

  /** Records with no key go to partition `turn`, which moves on with each batch. */
  constructor(
    private readonly options: KafkaSinkOptions<T>,
    { partitions, settings }: Topic,
    private turn: number,
  ) {
    this.builders = Array.from({ length: partitions }, (_, partition) => new BlockBuilder(partition));
    this.format = options.format ?? json<T>();
    this.largestBytes = Number(settings.get("max.message.bytes") ?? DEFAULT_MESSAGE_BYTES) - BATCH_OVERHEAD_BYTES;
    this.needsKey = settings.get("cleanup.policy")?.includes("compact") ?? false;
    const stampsOnArrival = settings.get("message.timestamp.type") === "LogAppendTime";
    this.furthestAheadMs = stampsOnArrival
      ? Infinity
      : Number(settings.get("message.timestamp.after.max.ms") ?? Infinity);
  }

  add(values: readonly T[], times: ArrayLike<number>): void {
    const { options, builders } = this;
    const now = Date.now();
    const unkeyed = builders[this.turn++ % builders.length];
    for (let index = 0; index < values.length; index++) {
      const value = values[index];
      const given = this.field(options.key?.(value), "key");
      const key = typeof given === "string" ? Buffer.from(given) : given;
      if (!key && this.needsKey)
        this.refuse("a message with no key", "the topic is compacted, so give every record a `key`");
      const headers = options.headers ? Object.entries(options.headers(value)) : NO_HEADERS;
      for (const header of headers) this.field(header[1], "header");
      const payload = this.format.encode(value);
      const size = contentBytes(key, payload, headers);
      const room = size + RECORD_OVERHEAD_BYTES;
      if (room > this.largestBytes)
        this.refuse(`a message of ${size} bytes`, "write smaller records, or raise the topic's max.message.bytes");
      const timestamp = options.timestamp ? this.timestamp(options.timestamp(value, times[index]), now) : now;
      const builder = key ? builders[partitionOf(key, builders.length)] : unkeyed;
      if (builder.length + room > Math.min(BLOCK_BYTES, this.largestBytes)) this.seal(builder);
      builder.add(key, payload, headers, size, timestamp);
      this.bytes += room;
    }
  }

  take(): RecordBlock[] {
    for (const builder of this.builders) this.seal(builder);
    const { blocks } = this;
    this.blocks = [];
    this.bytes = 0;
    return blocks;
  }

  private seal(builder: BlockBuilder): void {
    if (builder.length > 0) this.blocks.push(builder.take());
  }

  private field(content: Field, what: string): Field {
    if (content === undefined || content === null || typeof content === "string" || content instanceof Uint8Array)
      return content;
    this.refuse(`the ${what} ${brief(content)}`, "give text or a Uint8Array");
  }

  private timestamp(time: number | Date, now: number): number {
    const millis = Math.floor(Number(time));
    if (millis >= 0 && millis < 2 ** 51 && millis - now <= this.furthestAheadMs) return millis;
    this.refuse(
      `the timestamp ${brief(time)}`,
      "give a time since 1970, and within the topic's message.timestamp.after.max.ms",
    );
  }

  private refuse(what: string, remedy: string): never {
    throw new FatalError(`cannot write ${what} to the Kafka topic "${this.options.topic}"; ${remedy}`);
  }
}
