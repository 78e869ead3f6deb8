import type { RecordBlock } from "./batch.js";

/** Text is written as UTF-8. */
export type Field = string | Uint8Array | null | undefined;
export type Headers = readonly (readonly [name: string, value: Field])[];

/** The most that a record's own lengths and differences take. */
export const RECORD_OVERHEAD_BYTES = 32;

/** The encoded size of a record's key, value and headers. */
export function contentBytes(key: Field, value: Field, headers: Headers): number {
  let bytes = fieldBytes(key) + fieldBytes(value) + varintBytes(headers.length);
  for (const [name, content] of headers) bytes += fieldBytes(name) + fieldBytes(content);
  return bytes;
}

/** Encodes one partition's records straight into the bytes of a batch. */
export class BlockBuilder {
  length = 0;
  private bytes = Buffer.allocUnsafe(1024);
  private count = 0;
  private baseTimestamp = 0;
  private maxTimestamp = 0;

  constructor(private readonly partition: number) {}

  /** `size` is what `contentBytes` gives. */
  add(key: Field, value: Field, headers: Headers, size: number, timestamp: number): void {
    if (this.count === 0) this.baseTimestamp = this.maxTimestamp = timestamp;
    else if (timestamp > this.maxTimestamp) this.maxTimestamp = timestamp;
    const needed = this.length + size + RECORD_OVERHEAD_BYTES;
    if (needed > this.bytes.length) this.bytes = Buffer.concat([this.bytes.subarray(0, this.length)], 2 * needed);
    const delta = timestamp - this.baseTimestamp;
    this.varint(1 + varintBytes(delta) + varintBytes(this.count) + size);
    this.bytes[this.length++] = 0; // attributes
    this.varint(delta);
    this.varint(this.count++);
    this.field(key);
    this.field(value);
    this.varint(headers.length);
    for (const [name, content] of headers) {
      this.field(name);
      this.field(content);
    }
  }

  /** Hands over what was added, and starts again. */
  take(): RecordBlock {
    const { partition, count, baseTimestamp, maxTimestamp } = this;
    const records = new Uint8Array(this.bytes.subarray(0, this.length));
    this.length = this.count = 0;
    return { partition, count, baseTimestamp, maxTimestamp, records };
  }

  private field(content: Field): void {
    const length = lengthOf(content);
    this.varint(length);
    if (length <= 0) return;
    if (typeof content === "string") this.bytes.write(content, this.length);
    else this.bytes.set(content!, this.length);
    this.length += length;
  }

  private varint(value: number): void {
    let rest = zigzag(value);
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.bytes[this.length++] = (rest % 0x80) | 0x80;
    this.bytes[this.length++] = rest;
  }
}

function lengthOf(content: Field): number {
  return typeof content === "string" ? Buffer.byteLength(content) : (content?.length ?? -1);
}

function fieldBytes(content: Field): number {
  const length = lengthOf(content);
  return varintBytes(length) + Math.max(0, length);
}

function varintBytes(value: number): number {
  let bytes = 1;
  for (let rest = zigzag(value); rest >= 0x80; rest /= 0x80) bytes++;
  return bytes;
}

function zigzag(value: number): number {
  return value < 0 ? -2 * value - 1 : 2 * value;
}
