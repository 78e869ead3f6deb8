import { BadValue } from "./bad-value.js";
import { POWERS_OF_TEN } from "./number.js";
import { TextBlock } from "./text-block.js";

const QUOTE = 0x22;
const LINE_FEED = 0x0a;
export const RETURN = 0x0d;
const SPACE = 0x20;

/** The most cells in a row. */
const MAX_CELLS = 16_384;

/**
 * One row of CSV, found in place: cells are offsets until someone asks for them. A quote opens a cell only at
 * its start, after any spaces; elsewhere it is text, as in `5" disk`.
 */
export class CsvRow {
  /** The number of cells. */
  length = 0;
  /** What is wrong with the row's quotes or width, if anything. */
  private fault: string | undefined;
  private block = new TextBlock(new Uint8Array(0));
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  private readonly quoted: boolean[] = [];

  constructor(
    private readonly delimiter: number,
    private readonly newline: number = LINE_FEED,
  ) {}

  /** Finds the row at `start` and returns where the next begins; or -1 if it may go on beyond a block that is not the `last`. */
  scan(block: TextBlock, start: number, last: boolean): number {
    const { bytes } = block;
    const { delimiter, newline } = this;
    const size = bytes.length;
    this.block = block;
    this.length = 0;
    this.fault = undefined;
    for (let at = start; ; at++) {
      while (at < size && bytes[at] === SPACE && delimiter !== SPACE) at++;
      const quoted = at < size && bytes[at] === QUOTE;
      const from = quoted ? at + 1 : at;
      const closing = quoted ? this.closingQuote(bytes, from) : -1;
      if (quoted) at = Math.min(closing + 1, size);
      while (at < size && bytes[at] !== delimiter && bytes[at] !== newline) at++;
      if (at === size && !last) return -1;
      let to = at;
      while (to > from && (bytes[to - 1] === SPACE || bytes[to - 1] === RETURN)) to--;
      if (quoted && closing === size) this.fault = `the quote that opens cell ${this.length + 1} is never closed`;
      else if (quoted && to > closing + 1)
        this.fault ??= `cell ${this.length + 1} goes on after its closing quote; write a quote inside quotes as ""`;
      this.add(from, quoted ? closing : to, quoted);
      if (at === size) return size;
      if (bytes[at] === newline) return at + 1;
    }
  }

  /** Throws a BadValue if the row is not well-formed. */
  check(): void {
    if (this.fault !== undefined) throw new BadValue(this.fault);
  }

  /** True if no cell from this one on holds anything. */
  blankFrom(cell: number): boolean {
    for (let i = cell; i < this.length; i++) if (this.ends[i]! > this.starts[i]!) return false;
    return this.fault === undefined;
  }

  allQuoted(): boolean {
    return this.quoted.slice(0, this.length).every(Boolean);
  }

  /** A cell's text, or null if it is empty and not even quoted. */
  text(cell: number): string | null {
    const text = this.block.text(this.starts[cell]!, this.ends[cell]!);
    if (!this.quoted[cell]) return text === "" ? null : text;
    return text.includes('"') ? text.replaceAll('""', '"') : text;
  }

  /** The fast path for a cell of up to 15 digits, with a sign and the decimal mark `mark`. NaN for anything else. */
  plainNumber(cell: number, mark: number): number {
    const { bytes } = this.block;
    const end = this.ends[cell]!;
    const negative = bytes[this.starts[cell]!] === 0x2d;
    const start = this.starts[cell]! + (negative ? 1 : 0);
    if (end <= start || end - start > 15) return Number.NaN;
    let value = 0;
    let decimals = 0;
    for (let at = start; at < end; at++) {
      const digit = bytes[at]! - 0x30;
      if (digit >= 0 && digit <= 9) value = value * 10 + digit;
      else if (bytes[at] === mark && decimals === 0 && at < end - 1) decimals = end - 1 - at;
      else return Number.NaN;
    }
    // Both numbers are exact, so their quotient is correctly rounded.
    if (decimals > 0) value /= POWERS_OF_TEN[decimals]!;
    return negative ? -value : value;
  }

  private closingQuote(bytes: Uint8Array, from: number): number {
    for (let at = from; at < bytes.length; at++) {
      if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) return at - 1;
    }
    return bytes.length;
  }

  private add(start: number, end: number, quoted: boolean): void {
    if (this.length === MAX_CELLS) {
      this.fault = `the row has more than the limit of ${MAX_CELLS} cells`;
      return;
    }
    this.starts[this.length] = start;
    this.ends[this.length] = end;
    this.quoted[this.length++] = quoted;
  }
}
