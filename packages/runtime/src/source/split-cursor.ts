import { messageOf } from "../errors.js";
import { START_OF_TIME } from "../operator/batch.js";
import type { SubtaskContext } from "../operator/operator.js";
import type { Chunk, Source, Split, SplitReader } from "./source.js";

/** A split in a checkpoint. */
export interface SavedSplit {
  readonly split: Split;
  readonly position: unknown;
  readonly watermark: number;
  readonly finished: boolean;
}

/**
 * One split being read. A chunk that has been read waits in `chunk`, and `position` moves only when it is
 * taken, so a checkpoint can be taken at any moment without waiting for a read.
 */
export class SplitCursor {
  readonly split: Split;
  position: unknown;
  watermark = START_OF_TIME;
  finished = false;
  idle = false;
  /** When reads began to come back empty, in elapsed time. */
  emptySince: number | undefined;
  /** When the newest read began, in elapsed time. */
  readSince = 0;
  /** No read starts before this elapsed time. */
  restUntil = 0;
  chunk: Chunk<unknown> | undefined;
  reading = false;
  reader: SplitReader<unknown> | undefined;
  private closed = false;

  constructor(
    saved: SavedSplit,
    private readonly source: Source<unknown>,
    private readonly context: SubtaskContext,
  ) {
    ({ split: this.split, position: this.position, watermark: this.watermark, finished: this.finished } = saved);
  }

  save(): SavedSplit {
    return { split: this.split, position: this.position, watermark: this.watermark, finished: this.finished };
  }

  /** Fills `chunk`: at once, or by the time the returned promise resolves. */
  read(limit: number): Promise<void> | undefined {
    const result = this.reader ? this.reader.read(limit) : this.openAndRead(limit);
    if (!(result instanceof Promise)) {
      this.chunk = result;
      return undefined;
    }
    this.reading = true;
    return result.then((chunk) => {
      this.reading = false;
      this.chunk = chunk;
    });
  }

  take(): Chunk<unknown> {
    const chunk = this.chunk!;
    this.chunk = undefined;
    this.position = chunk.position;
    return chunk;
  }

  /** How long its reads have come back empty, or one has not come back. Time that it was not asked does not count. */
  quietMs(now: number): number {
    if (this.chunk?.values.length) return 0;
    if (this.emptySince !== undefined) return (this.reading ? now : this.readSince) - this.emptySince;
    return this.reading ? now - this.readSince : 0;
  }

  /** Lets go of the reader. Another read opens a new one at `position`. */
  async release(): Promise<void> {
    const { reader } = this;
    this.reader = undefined;
    try {
      await reader?.close?.();
    } catch (thrown) {
      this.context.warn(`could not close ${this.split.id}: ${messageOf(thrown)}`);
    }
  }

  close(): Promise<void> {
    this.closed = true;
    return this.release();
  }

  private async openAndRead(limit: number): Promise<Chunk<unknown>> {
    this.reader = await this.source.open(this.split, this.position, this.context);
    if (!this.closed) return this.reader.read(limit);
    await this.release();
    return { values: [], position: this.position };
  }
}
