import type { StoredBatch } from "./batch.js";

/** The second half of a control record's key says how its transaction ended. */
const COMMIT = 1;

/** Steps through the records of a batch. Keys and headers are left unread unless they are asked for. */
export class RecordCursor {
  offset = 0;
  timestamp = 0;
  /** A view of the batch; null for a tombstone. */
  value: Buffer | null = null;
  private readonly bytes: Buffer;
  private left: number;
  private at = 0;
  private keyAt = 0;
  private headersAt = 0;
  private end = 0;

  constructor(readonly batch: StoredBatch) {
    this.left = batch.count;
    this.bytes = batch.records();
  }

  /** Moves to the next record, if there is one. */
  next(): boolean {
    if (this.left === 0) return false;
    this.left--;
    this.at = this.end;
    const length = this.varint();
    this.end = this.at + length;
    this.at++; // attributes
    const timestamp = this.batch.baseTimestamp + this.varint();
    this.timestamp = this.batch.appendTime ?? timestamp;
    this.offset = this.batch.baseOffset + this.varint();
    this.keyAt = this.at;
    const keyLength = this.varint();
    if (keyLength > 0) this.at += keyLength;
    this.value = this.field();
    this.headersAt = this.at;
    return true;
  }

  /** A view of the batch. */
  key(): Buffer | null {
    this.at = this.keyAt;
    return this.field();
  }

  headers(): [name: string, value: Buffer | null][] {
    this.at = this.headersAt;
    return Array.from({ length: this.varint() }, () => [this.field()!.toString(), this.field()]);
  }

  private field(): Buffer | null {
    const length = this.varint();
    if (length < 0) return null;
    this.at += length;
    return this.bytes.subarray(this.at - length, this.at);
  }

  /** Zigzag, seven bits to a byte. Arithmetic rather than shifts, since a time difference can pass 32 bits. */
  private varint(): number {
    let byte = this.bytes[this.at++];
    let zigzag = byte & 0x7f;
    for (let weight = 0x80; byte >= 0x80; weight *= 0x80) {
      byte = this.bytes[this.at++];
      zigzag += (byte & 0x7f) * weight;
    }
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }
}

/** How a control batch ends its transaction; undefined if compaction has emptied it. */
export function outcomeOf(batch: StoredBatch): "commit" | "abort" | undefined {
  const cursor = new RecordCursor(batch);
  if (!cursor.next()) return undefined;
  return cursor.key()!.readInt16BE(2) === COMMIT ? "commit" : "abort";
}
