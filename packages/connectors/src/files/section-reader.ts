import type { Chunk, Unreadable } from "#runtime";
import { BadValue, MAX_RECORD_BYTES, tooLong } from "../format/bad-value.js";
import { countLines, lineAt } from "./boundaries.js";
import type { Framer } from "./framers.js";
import type { Layout } from "./layout.js";
import { ContentWindow } from "./window.js";

/** A place between two records. */
export interface Place {
  readonly offset: number;
  /** The offset of the section's first record, and the line breaks since then. */
  readonly origin: number;
  readonly lines: number;
}

/** How much of a record that is too long is kept to show what it was. */
const SHOWN_BYTES = 1024;

/** Reads the records of a file that begin before the offset `end`. */
export class SectionReader {
  private readonly window: ContentWindow;
  private readonly framer: Framer;
  private readonly origin: number;
  private originLine: number | undefined;
  private lines: number;

  constructor(
    private readonly name: string,
    private readonly layout: Layout,
    from: Place,
    private readonly end: number,
  ) {
    this.window = new ContentWindow(layout.content, from.offset, layout.decode);
    this.framer = layout.framer();
    this.origin = from.origin;
    this.originLine = from.origin === layout.firstOffset ? layout.firstLine : undefined;
    this.lines = from.lines;
  }

  /** Where the next record is, for a message. */
  where(linesOn = 0, lines = this.lines): string {
    this.originLine ??= lineAt(this.layout, this.origin);
    return `${this.name}, line ${this.originLine + lines + linesOn}`;
  }

  /** Throws a BadValue if the rest of the file cannot be read. */
  async read(limit: number): Promise<Chunk<unknown, Place>> {
    const { window } = this;
    while (!this.done()) {
      const end = window.unreadBytes > 0 ? this.framer.scan(window.block, window.at, window.last) : -1;
      if ((end < 0 ? window.unreadBytes : end - window.at) > MAX_RECORD_BYTES) return this.skipLongRecord();
      if (end >= 0) return this.take(limit, end);
      await window.slide();
    }
    return { values: [], ...this.progress() };
  }

  close(): Promise<void> {
    return this.window.close();
  }

  /** The records that lie whole in the window. The framer has found the first, which ends at `firstEnd`. */
  private take(limit: number, firstEnd: number): Chunk<unknown, Place> {
    const { window, framer, lines } = this;
    const { block, at: start, last } = window;
    const stop = Math.min(block.bytes.length, start + this.end - window.offset);
    const values: unknown[] = [];
    const bad: Unreadable[] = [];
    const spans: number[] = [];
    // Lines are counted only when asked for, and records are asked for in order, so the count goes on from the last.
    let counted = { at: start, lines: 0 };
    const locate = (from: number, to: number): Omit<Unreadable, "reason"> => {
      const since = from >= counted.at ? counted : { at: start, lines: 0 };
      counted = { at: from, lines: since.lines + countLines(block.chars, this.layout.newline, since.at, from) };
      let length = to - from;
      while (length > 0 && "\r\n".includes(block.chars[from + length - 1]!)) length--;
      return {
        position: this.where(counted.lines, lines),
        raw: new Uint8Array(block.bytes.subarray(from, from + length)),
      };
    };

    for (let end = firstEnd; end >= 0; end = this.scanQuietly(end, last)) {
      try {
        if (framer.from >= 0) {
          values.push(framer.record());
          spans.push(framer.from, end);
        }
      } catch (error) {
        if (!(error instanceof BadValue)) throw error;
        bad.push({ ...locate(framer.from, end), reason: error.message });
      }
      window.at = end;
      if (end >= stop || values.length + bad.length >= limit) break;
    }
    this.lines += countLines(block.chars, this.layout.newline, start, window.at);
    return { values, bad, ...this.progress(), locate: (index) => locate(spans[2 * index]!, spans[2 * index + 1]!) };
  }

  /** A fault that ends the file is left for the next read, so that the records before it are delivered. */
  private scanQuietly(start: number, last: boolean): number {
    try {
      return this.framer.scan(this.window.block, start, last);
    } catch {
      return -1;
    }
  }

  private async skipLongRecord(): Promise<Chunk<unknown, Place>> {
    const { window, layout } = this;
    // Only in JSON Lines is it certain where the next record begins.
    if (layout.kind !== "lines") throw new BadValue(`${tooLong().message}, or a quote in it is never closed`);
    const raw = new Uint8Array(window.block.bytes.subarray(window.at, window.at + SHOWN_BYTES));
    const bad = [{ position: this.where(), raw, reason: tooLong().message }];
    await window.skipLine(layout.newline);
    this.lines++;
    return { values: [], bad, ...this.progress() };
  }

  private done(): boolean {
    return this.window.offset >= this.end || (this.window.last && this.window.unreadBytes === 0);
  }

  private progress(): { position: Place; done: boolean } {
    return { position: { offset: this.window.offset, origin: this.origin, lines: this.lines }, done: this.done() };
  }
}
