import { closeSync, openSync, readSync } from "node:fs";
import { MAX_RECORD_BYTES } from "../format/bad-value.js";
import { BLOCK_BYTES } from "./content.js";
import type { Layout } from "./layout.js";
import { ContentWindow } from "./window.js";

/** Where the sections of a file really begin. A record belongs to the section in which its first byte lies. */
export class Boundaries {
  private readonly found = new Map<number, Promise<number>>();

  constructor(
    private readonly layout: Layout,
    private readonly sectionBytes: number,
  ) {}

  /** The offset of the first record at or after the nominal start of a section; Infinity if the file breaks off before. */
  of(section: number): Promise<number> {
    let offset = this.found.get(section);
    if (!offset) {
      offset = this.find(section);
      this.found.set(section, offset);
    }
    return offset;
  }

  private async find(section: number): Promise<number> {
    const { content, kind, firstOffset, newline } = this.layout;
    const target = section * this.sectionBytes;
    if (target <= firstOffset) return firstOffset;
    if (kind === "csv") return this.nextRow(await this.of(section - 1), target);
    const window = new ContentWindow(content, target - 1);
    await window.skipLine(newline);
    return window.offset;
  }

  /**
   * Whether a line break is inside quotes cannot be told from nearby text, so this goes forward from a known
   * row. It leaps over stretches without quotes, at the speed of a memory search.
   */
  private async nextRow(known: number, target: number): Promise<number> {
    if (known >= target) return known;
    const { content, newline } = this.layout;
    const window = new ContentWindow(content, known);
    const framer = this.layout.framer();
    while (window.offset < target && (window.unreadBytes > 0 || !window.last)) {
      const { block, at } = window;
      const quote = block.chars.indexOf('"', at);
      const plainUntil = Math.min(quote < 0 ? block.bytes.length : quote, at + target - window.offset);
      const leap = plainUntil > at ? block.chars.lastIndexOf(newline, plainUntil - 1) + 1 : at;
      const next = leap > at ? leap : framer.scan(block, at, window.last);
      // The reader of the section in which an endless row begins reports it.
      if ((next < 0 ? window.unreadBytes : next - at) > MAX_RECORD_BYTES) return Number.POSITIVE_INFINITY;
      if (next < 0) await window.slide();
      else window.at = next;
    }
    return window.offset;
  }
}

export function countLines(chars: string, newline: string, start: number, end: number): number {
  let count = 0;
  for (let at = chars.indexOf(newline, start); at >= 0 && at < end; at = chars.indexOf(newline, at + 1)) count++;
  return count;
}

/** The number of the line at an offset in a plain file. It reads all that lies before, so it is only for bad records. */
export function lineAt({ content, newline }: Layout, offset: number): number {
  const file = openSync(content.path, "r");
  try {
    const buffer = Buffer.allocUnsafe(BLOCK_BYTES);
    let line = 1;
    for (let at = 0; at < offset; at += BLOCK_BYTES) {
      const length = readSync(file, buffer, 0, Math.min(BLOCK_BYTES, offset - at), at);
      line += countLines(buffer.toString("latin1", 0, length), newline, 0, length);
    }
    return line;
  } finally {
    closeSync(file);
  }
}
