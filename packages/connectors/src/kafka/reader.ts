import type { Chunk, Split, SplitReader, SubtaskContext } from "#runtime";
import { Link, type Server } from "../remote/link.js";
import { MessageDecoder, reportLoss } from "../remote/messages.js";
import { type StoredBatch, splitBatches } from "./batch.js";
import { type Cluster, protocolError, type TopicPartition } from "./cluster.js";
import { type Fetched, fetch } from "./fetch.js";
import { GroupReporter } from "./group-reporter.js";
import { EARLIEST, LATEST, offsetAt } from "./offsets.js";
import type { KafkaMessage, KafkaSourceOptions } from "./options.js";
import { outcomeOf, RecordCursor } from "./record-cursor.js";

const CHUNK_BYTES = 4 * 1024 * 1024;

/** A partition, with its bounds as they were when it was found. */
export interface PartitionSplit extends Split, TopicPartition {
  /** Of the split and of its position, as checkpoints hold them. */
  readonly version: 1;
  readonly start: NextOffset;
  /** The first offset that is not read; Infinity for none. */
  readonly end: number;
}

/** The first offset that has not been passed; null for the earliest there is when reading begins. */
export type NextOffset = number | null;

export function groupOf(options: { readonly group?: string }, context: SubtaskContext): string {
  return options.group ?? `millrace-${context.job.name}`;
}

/** Reads the committed records of one partition. */
export class PartitionReader<Value, T> implements SplitReader<T, NextOffset> {
  private readonly link: Link<Cluster>;
  private readonly decoder: MessageDecoder<Value, T, KafkaMessage>;
  private readonly reporter: GroupReporter;
  /** Fetched and not yet decoded, last first. */
  private batches: StoredBatch[] = [];
  private cursor: RecordCursor | undefined;
  /** The offset after everything that was fetched, dropped batches included. */
  private fetchedTo = 0;

  constructor(
    server: Server<Cluster>,
    private readonly options: KafkaSourceOptions<Value, T>,
    private readonly split: PartitionSplit,
    private next: NextOffset,
    private readonly context: SubtaskContext,
  ) {
    this.link = new Link(server, context);
    this.decoder = new MessageDecoder(options, `topic ${split.topic}, partition ${split.partition}, offset`);
    this.reporter = new GroupReporter(server, split, groupOf(options, context), context);
  }

  async read(limit: number): Promise<Chunk<T, NextOffset>> {
    const doing = `read partition ${this.split.partition} of "${this.split.topic}"`;
    // A stretch of aborted records or tombstones must not look like having caught up.
    for (let more = true; ; more = await this.link.run(doing, (cluster) => this.refill(cluster))) {
      this.decode(limit);
      const done = (this.next ?? 0) >= this.split.end;
      if (done || !more || this.decoder.length > 0) return this.decoder.take(this.next, done);
    }
  }

  committed(position: NextOffset): void {
    if (position !== null) this.reporter.report(position);
  }

  async close(): Promise<void> {
    this.link.close();
    await this.reporter.close();
  }

  describe(): KafkaMessage {
    const cursor = this.cursor!;
    const headers = Object.fromEntries(cursor.headers().map(([name, value]) => [name, copy(value)]));
    const { topic, partition } = this.split;
    return { topic, partition, offset: cursor.offset, timestamp: cursor.timestamp, key: copy(cursor.key()), headers };
  }

  private decode(limit: number): void {
    if (this.next === null) return;
    for (let bytes = 0; this.decoder.length < limit && bytes < CHUNK_BYTES; ) {
      const { cursor } = this;
      if (!cursor?.next()) {
        const batch = this.batches.pop();
        this.cursor = batch && new RecordCursor(batch);
        if (batch) continue;
        this.next = Math.max(this.next, Math.min(this.fetchedTo, this.split.end));
        return;
      }
      // A fetch begins with the whole batch that holds its offset.
      if (cursor.offset < this.next) continue;
      this.next = Math.min(cursor.offset + 1, this.split.end);
      if (cursor.offset >= this.split.end) return;
      if (cursor.value === null) continue;
      this.decoder.add(cursor.value, cursor.offset, cursor.timestamp, this);
      bytes += cursor.value.length;
    }
  }

  /** Returns false if the partition has nothing more for now. */
  private async refill(cluster: Cluster): Promise<boolean> {
    const offset = this.next ?? (await offsetAt(cluster, this.split, EARLIEST))!;
    let fetched: Fetched;
    try {
      fetched = await fetch(cluster, this.split, offset, "committed");
    } catch (error) {
      if (protocolError(error) !== "OFFSET_OUT_OF_RANGE" || this.next === null) throw error;
      this.next = await this.recover(cluster, offset, error);
      this.fetchedTo = 0;
      return true;
    }
    const batches = splitBatches(cluster.kafka, fetched.bytes);
    this.next = offset;
    this.fetchedTo = batches.at(-1)?.endOffset ?? offset;
    this.batches = committedOnly(batches, fetched.aborted).reverse();
    return batches.length > 0 || offset < fetched.end;
  }

  /** Reports why `offset` is not in the partition, and returns where to go on. */
  private async recover(cluster: Cluster, offset: number, error: unknown): Promise<number> {
    const first = (await offsetAt(cluster, this.split, EARLIEST))!;
    const end = (await offsetAt(cluster, this.split, LATEST, "uncommitted"))!;
    if (offset >= first && offset <= end) throw error;
    const partition = `partition ${this.split.partition} of the topic "${this.split.topic}"`;
    const loss =
      offset < first
        ? `retention removed offsets ${offset} to ${first - 1} of ${partition} before they were read`
        : `${partition} is to be read from offset ${offset} but ends at ${end}, so it may have been deleted and made again`;
    reportLoss(this.options.onDataLoss, this.context, loss);
    return first;
  }
}

/** Drops control batches, and a producer's batches from the start of an aborted transaction to its marker. */
function committedOnly(batches: readonly StoredBatch[], aborted: Fetched["aborted"]): StoredBatch[] {
  const upcoming = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<bigint>();
  return batches.filter((batch) => {
    while (upcoming.length > 0 && upcoming.at(-1)!.firstOffset < batch.endOffset)
      aborting.add(upcoming.pop()!.producerId);
    if (batch.control && outcomeOf(batch) === "abort") aborting.delete(batch.producerId);
    return !batch.control && !(batch.transactional && aborting.has(batch.producerId));
  });
}

function copy(view: Uint8Array | null): Uint8Array | null {
  return view && new Uint8Array(view);
}
