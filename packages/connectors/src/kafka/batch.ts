// Kafka's record batch, format 2: https://kafka.apache.org/documentation/#recordbatch
import { FatalError } from "#runtime";
import type { Kafka } from "./cluster.js";

/** Where each field of a batch's header starts. */
const AT = {
  baseOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  records: 61,
} as const;

const MAGIC = 2;
const COMPRESSION_BITS = 0b111;
const LOG_APPEND_TIME = 1 << 3;
const TRANSACTIONAL = 1 << 4;
const CONTROL = 1 << 5;
const CODECS = ["none", "gzip", "snappy", "lz4", "zstd"] as const;

export type Compression = (typeof CODECS)[number];

/** Records that are encoded, but not yet stamped with a producer. Plain data. */
export interface RecordBlock {
  readonly partition: number;
  readonly count: number;
  readonly baseTimestamp: number;
  readonly maxTimestamp: number;
  readonly records: Uint8Array;
}

export interface Producer {
  readonly producerId: bigint;
  readonly producerEpoch: number;
}

/** A block as a transactional batch. `sequence` counts the records that this producer has sent to the partition. */
export function encodeBatch(
  kafka: Kafka,
  block: RecordBlock,
  compression: Compression,
  producer: Producer,
  sequence: number,
): Buffer {
  const { buffer, byteOffset, length } = block.records;
  const records = kafka.compressionsAlgorithms[compression].compressSync(Buffer.from(buffer, byteOffset, length));
  const batch = Buffer.concat([Buffer.alloc(AT.records), records]);
  batch.writeInt32BE(batch.length - AT.leaderEpoch, AT.length);
  batch.writeInt32BE(-1, AT.leaderEpoch);
  batch.writeInt8(MAGIC, AT.magic);
  batch.writeInt16BE(TRANSACTIONAL | CODECS.indexOf(compression), AT.attributes);
  batch.writeInt32BE(block.count - 1, AT.lastOffsetDelta);
  batch.writeBigInt64BE(BigInt(block.baseTimestamp), AT.baseTimestamp);
  batch.writeBigInt64BE(BigInt(block.maxTimestamp), AT.maxTimestamp);
  batch.writeBigInt64BE(producer.producerId, AT.producerId);
  batch.writeInt16BE(producer.producerEpoch, AT.producerEpoch);
  batch.writeInt32BE(sequence, AT.baseSequence);
  batch.writeInt32BE(block.count, AT.count);
  batch.writeUInt32BE(kafka.crc32c(batch.subarray(AT.attributes)), AT.crc);
  return batch;
}

/** The whole batches in fetched bytes. */
export function splitBatches(kafka: Kafka, bytes: Buffer): StoredBatch[] {
  const batches: StoredBatch[] = [];
  for (let start = 0; start + AT.leaderEpoch <= bytes.length; ) {
    const end = start + AT.leaderEpoch + bytes.readUInt32BE(start + AT.length);
    if (end > bytes.length) break;
    batches.push(new StoredBatch(kafka, bytes.subarray(start, end)));
    start = end;
  }
  return batches;
}

/** A batch from the log. */
export class StoredBatch {
  readonly baseOffset: number;
  /** The offset after this batch. Compaction may have removed the records before it. */
  readonly endOffset: number;
  readonly count: number;
  readonly producerId: bigint;
  readonly baseTimestamp: number;
  /** The time of every record, if the topic stamps them on arrival. */
  readonly appendTime: number | undefined;
  private readonly attributes: number;

  constructor(
    private readonly kafka: Kafka,
    private readonly bytes: Buffer,
  ) {
    this.baseOffset = Number(bytes.readBigInt64BE(AT.baseOffset));
    if (bytes[AT.magic] !== MAGIC) {
      throw new FatalError(
        `the message at offset ${this.baseOffset} is in a format from before Kafka 0.11; start after it`,
      );
    }
    if (kafka.crc32c(bytes.subarray(AT.attributes)) !== bytes.readUInt32BE(AT.crc)) {
      throw new Error(`the batch at offset ${this.baseOffset} does not match its checksum`);
    }
    this.attributes = bytes.readInt16BE(AT.attributes);
    this.endOffset = this.baseOffset + bytes.readInt32BE(AT.lastOffsetDelta) + 1;
    this.count = bytes.readInt32BE(AT.count);
    this.producerId = bytes.readBigInt64BE(AT.producerId);
    this.baseTimestamp = Number(bytes.readBigInt64BE(AT.baseTimestamp));
    this.appendTime = this.attributes & LOG_APPEND_TIME ? Number(bytes.readBigInt64BE(AT.maxTimestamp)) : undefined;
  }

  get transactional(): boolean {
    return (this.attributes & TRANSACTIONAL) !== 0;
  }

  /** True for a batch that holds no messages, but ends its producer's transaction. */
  get control(): boolean {
    return (this.attributes & CONTROL) !== 0;
  }

  /** The records, uncompressed. */
  records(): Buffer {
    const codec = CODECS[this.attributes & COMPRESSION_BITS];
    const algorithm = this.kafka.compressionsAlgorithms[codec];
    if (!algorithm?.available) {
      throw new FatalError(
        `a Kafka topic is compressed with ${codec}, which this Node cannot read; use Node 22.15 or later`,
      );
    }
    const stored = this.bytes.subarray(AT.records);
    if (codec !== "snappy" || !stored.subarray(0, XERIAL.length).equals(XERIAL))
      return algorithm.decompressSync(stored);
    const blocks: Buffer[] = [];
    for (let at = XERIAL_HEADER_BYTES; at < stored.length; at += 4 + stored.readUInt32BE(at)) {
      blocks.push(algorithm.decompressSync(stored.subarray(at + 4, at + 4 + stored.readUInt32BE(at))));
    }
    return Buffer.concat(blocks);
  }
}

/** Java producers wrap snappy in this framing: a header, then blocks that each begin with their length. */
const XERIAL = Buffer.from("\x82SNAPPY\0", "latin1");
const XERIAL_HEADER_BYTES = 16;
