import { MAX_RECORD_BYTES } from "../format/bad-value.js";
import { type Decode, TextBlock } from "../format/text-block.js";
import { type Blocks, blocksOf, type Content } from "./content.js";

/** The stretch of a file's content that is in memory, and a place in it. */
export class ContentWindow {
  block = new TextBlock(new Uint8Array(0));
  at = 0;
  /** True once the block reaches the end of the content. */
  last = false;
  private readonly blocks: Blocks;

  constructor(
    content: Content,
    private blockOffset: number,
    private readonly decode?: Decode,
  ) {
    this.blocks = blocksOf(content, blockOffset);
  }

  /** The offset of `at` in the content. */
  get offset(): number {
    return this.blockOffset + this.at;
  }

  get unreadBytes(): number {
    return this.block.bytes.length - this.at;
  }

  /** Drops what lies before `at`, and reads on. It doubles what is left, so a long record is scanned only a few times. */
  async slide(): Promise<void> {
    const parts = this.unreadBytes > 0 ? [this.block.bytes.subarray(this.at)] : [];
    const wantedBytes = Math.min(2 * this.unreadBytes, MAX_RECORD_BYTES);
    for (let length = this.unreadBytes; length <= wantedBytes && !this.last; ) {
      const next = await this.blocks.next();
      if (next.done) this.last = true;
      else parts.push(next.value);
      length += next.value?.length ?? 0;
    }
    this.blockOffset += this.at;
    this.at = 0;
    this.block = new TextBlock(parts.length === 1 ? parts[0]! : Buffer.concat(parts), this.decode);
  }

  /** Moves past the next line break, or to the end, keeping nothing on the way. */
  async skipLine(newline: string): Promise<void> {
    for (;;) {
      const found = this.block.chars.indexOf(newline, this.at);
      this.at = found < 0 ? this.block.bytes.length : found + 1;
      if (found >= 0 || this.last) return;
      await this.slide();
    }
  }

  async close(): Promise<void> {
    await this.blocks.return();
  }
}
