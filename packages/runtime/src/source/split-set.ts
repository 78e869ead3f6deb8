import { clipped } from "../diagnosis/examples.js";
import { FatalError, messageOf } from "../errors.js";
import { hashKey } from "../key/key-group.js";
import { START_OF_TIME } from "../operator/batch.js";
import type { OperatorContext, SubtaskContext } from "../operator/operator.js";
import type { SplitsReading } from "../protocol/messages.js";
import type { Source, Split } from "./source.js";
import { type SavedSplit, SplitCursor } from "./split-cursor.js";

/** A live source waits on all its splits at once, up to this many. A bounded one reads one at a time. */
const MAX_LIVE_READS = 256;
const MAX_BOUNDED_READERS = 32;

/** The splits of a source that fall to one subtask, and which of them to read next. */
export class SplitSet {
  /** The splits that have not ended, least recently read first. */
  open: SplitCursor[] = [];
  /** How many subtasks have any split. */
  subtasksReading = 1;
  private readonly known = new Map<string, SplitCursor>();
  private readonly sourceContext: SubtaskContext;
  private atBarrier: [SplitCursor, position: unknown][] = [];

  constructor(
    private readonly source: Source<unknown>,
    private readonly context: OperatorContext,
    /** Told of every read that did not finish at once. */
    private readonly watch: (read: Promise<void>) => void,
  ) {
    const { job, id, subtask, parallelism, signal } = context;
    this.sourceContext = { job, id, subtask, parallelism, signal, warn: (message) => context.warn(message) };
  }

  /** Takes this subtask's splits from the checkpoint, or on a first start from the source. */
  async start(): Promise<void> {
    const saved = this.context.restored.flatMap(({ state }) => (state ?? []) as SavedSplit[]);
    this.adopt(saved);
    const resumed = this.context.restored.length > 0;
    if (!resumed || this.source.discoverEveryMs) this.add(await this.list(resumed), START_OF_TIME);
  }

  async list(again = true): Promise<readonly Split[]> {
    const splits = await this.source.splits(this.sourceContext, again);
    if (new Set(splits.map((split) => split.id)).size < splits.length)
      throw new FatalError("two splits have the same id");
    return splits;
  }

  /** Adds those that are new and this subtask's. They hold time back at `watermark` until they are read. */
  add(splits: readonly Split[], watermark: number): void {
    this.adopt(splits.map((split) => ({ split, position: undefined, watermark, finished: false })));
  }

  /** The split furthest behind in event time that has a chunk, after starting whatever reads are due. */
  ready(limit: number, now: number): SplitCursor | undefined {
    if (this.source.bounded) this.readBounded(limit);
    else this.readLive(limit, now);
    const cursor = furthestBehind(this.open.filter((cursor) => cursor.chunk));
    if (cursor && !this.source.bounded) this.open.push(...this.open.splice(this.open.indexOf(cursor), 1));
    return cursor;
  }

  finish(cursor: SplitCursor): void {
    cursor.finished = true;
    this.open = this.open.filter((other) => other !== cursor);
    // A reader that reports progress to its server is kept, since its last position is yet to be committed.
    if (!cursor.reader?.committed) void cursor.release();
  }

  /** The greatest watermark of the splits that have ended. */
  get finishedWatermark(): number {
    let watermark = START_OF_TIME;
    for (const cursor of this.known.values()) if (cursor.finished) watermark = Math.max(watermark, cursor.watermark);
    return watermark;
  }

  reading(): Omit<SplitsReading, "recordsPerMs"> {
    const now = this.context.clock.elapsed();
    const slowest = furthestBehind(this.open.filter((cursor) => !cursor.idle));
    return {
      slowest: slowest && {
        id: clipped(slowest.split.id),
        watermark: slowest.watermark,
        quietMs: slowest.quietMs(now),
      },
      quietMs: this.open.reduce((least, cursor) => Math.min(least, cursor.quietMs(now)), Number.POSITIVE_INFINITY),
    };
  }

  snapshot(): SavedSplit[] {
    const cursors = [...this.known.values()];
    this.atBarrier = cursors
      .filter((cursor) => cursor.position !== undefined)
      .map((cursor) => [cursor, cursor.position]);
    return cursors.map((cursor) => cursor.save());
  }

  async commit(): Promise<void> {
    const tell = async ([cursor, position]: [SplitCursor, unknown]): Promise<void> => {
      try {
        await cursor.reader?.committed?.(position);
      } catch (thrown) {
        this.context.warn(`could not report the position of ${cursor.split.id}: ${messageOf(thrown)}`);
      }
    };
    await Promise.all(this.atBarrier.filter(([cursor]) => cursor.reader?.committed).map(tell));
  }

  async close(): Promise<void> {
    await Promise.all([...this.known.values()].map((cursor) => cursor.close()));
  }

  private adopt(splits: readonly SavedSplit[]): void {
    const { subtask, parallelism } = this.context;
    const owners = new Set<number>();
    for (const saved of splits) {
      const { id, slot = hashKey(id) >>> 0 } = saved.split;
      const owner = ((slot % parallelism) + parallelism) % parallelism;
      owners.add(owner);
      if (owner !== subtask || this.known.has(id)) continue;
      const cursor = new SplitCursor(saved, this.source, this.sourceContext);
      this.known.set(id, cursor);
      if (!cursor.finished) this.open.push(cursor);
    }
    this.subtasksReading = Math.max(this.subtasksReading, owners.size);
  }

  private readBounded(limit: number): void {
    if (this.open.some((cursor) => cursor.reading || cursor.chunk)) return;
    const cursor = furthestBehind(this.open);
    if (!cursor) return;
    if (!cursor.reader) {
      const held = this.open.filter((other) => other.reader);
      if (held.length >= MAX_BOUNDED_READERS) void held.reduce((a, b) => (b.watermark > a.watermark ? b : a)).release();
    }
    this.read(cursor, limit);
  }

  private readLive(limit: number, now: number): void {
    let reads = this.open.filter((cursor) => cursor.reading || cursor.chunk).length;
    for (const cursor of this.open) {
      if (cursor.reading || cursor.chunk || cursor.restUntil > now) continue;
      if (reads++ >= MAX_LIVE_READS) return;
      this.read(cursor, limit);
    }
  }

  private read(cursor: SplitCursor, limit: number): void {
    cursor.readSince = this.context.clock.elapsed();
    const read = cursor.read(limit);
    if (read) this.watch(read);
  }
}

function furthestBehind(cursors: readonly SplitCursor[]): SplitCursor | undefined {
  return cursors.length === 0 ? undefined : cursors.reduce((a, b) => (b.watermark < a.watermark ? b : a));
}
