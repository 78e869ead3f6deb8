import { BadValue } from "../format/bad-value.js";
import { CsvRow } from "../format/csv-row.js";
import type { TextBlock } from "../format/text-block.js";

/** Finds the records of one kind of file. It needs nothing from earlier ones, so reading can resume before any. */
export interface Framer {
  /**
   * Finds the record at `start` and returns where the next begins, or -1 if it may go on beyond a block that is
   * not the `last`. A BadValue from here means that the rest of the file cannot be read.
   */
  scan(block: TextBlock, start: number, last: boolean): number;
  /** Where the text of the record that was found begins, or -1 if there is only space there. */
  readonly from: number;
  /** The record that was found. Throws a BadValue if it cannot be read. */
  record(): unknown;
}

export class CsvFramer implements Framer {
  from = -1;
  private readonly row: CsvRow;

  /** A repeat of the `header` line is passed over, since that is what joining files leaves. */
  constructor(
    delimiter: number,
    newline: string,
    private readonly header: string | undefined,
    private readonly read: (row: CsvRow) => unknown,
  ) {
    this.row = new CsvRow(delimiter, newline.charCodeAt(0));
  }

  scan(block: TextBlock, start: number, last: boolean): number {
    const { header, row } = this;
    const end = row.scan(block, start, last);
    const repeat = header !== undefined && end - start === header.length && block.chars.startsWith(header, start);
    this.from = repeat || row.blankFrom(0) ? -1 : start;
    return end;
  }

  record(): unknown {
    return this.read(this.row);
  }
}

/** The first place from `start` that is not space, a control character or a byte-order mark. */
export function skipSpace(chars: string, start: number, end: number): number {
  let at = start;
  for (; at < end; at++) {
    const code = chars.charCodeAt(at);
    if (code === 0xef && chars.startsWith("\xbb\xbf", at + 1)) at += 2;
    else if (code > 0x20 || code === 0) break;
  }
  return at;
}

/** How JSON values follow one another: a line each, in one array, or as indented objects with nothing between. */
export type JsonArrangement = "lines" | "array" | "sequence";

export class JsonFramer implements Framer {
  from = -1;
  private to = 0;
  private block: TextBlock | undefined;

  constructor(
    private readonly arrangement: JsonArrangement,
    private readonly newline: string,
    private readonly read: (text: string) => unknown,
  ) {}

  scan(block: TextBlock, start: number, last: boolean): number {
    this.block = block;
    const { chars } = block;
    if (this.arrangement === "array") return this.scanElement(chars, start, last);
    const stop = this.arrangement === "lines" ? chars.indexOf(this.newline, start) : endOfValue(chars, start, false);
    if (stop < 0 && !last) return -1;
    this.found(chars, start, stop < 0 ? chars.length : this.arrangement === "lines" ? stop : stop + 1);
    return stop < 0 ? chars.length : stop + 1;
  }

  record(): unknown {
    return this.read(this.block!.text(this.from, this.to));
  }

  /** An element is taken with the bracket or comma before it, so that the closing bracket cannot go missing unseen. */
  private scanElement(chars: string, start: number, last: boolean): number {
    if (chars[start] === "]") {
      this.found(chars, start + 1, chars.length);
      if (this.from >= 0) throw new BadValue("there is more text after the end of the JSON array");
      return last ? chars.length : -1;
    }
    const stop = endOfValue(chars, start + 1, true);
    if (stop < 0 && last) throw new BadValue("the JSON array is never closed; the file may be cut short");
    if (stop >= 0) this.found(chars, start + 1, stop);
    return stop;
  }

  private found(chars: string, start: number, end: number): void {
    const from = skipSpace(chars, start, end);
    this.from = from < end ? from : -1;
    this.to = end;
  }
}

/** In an array, the comma or bracket after the value at `start`; otherwise its own last bracket. -1 if not in sight. */
function endOfValue(chars: string, start: number, inArray: boolean): number {
  let depth = 0;
  let inString = false;
  for (let at = start; at < chars.length; at++) {
    const character = chars[at];
    if (inString) {
      if (character === "\\") at++;
      else inString = character !== '"';
    } else if (character === '"') inString = true;
    else if (inArray && depth <= 0 && (character === "," || character === "]")) return at;
    else if (character === "{" || character === "[") depth++;
    else if ((character === "}" || character === "]") && --depth <= 0 && !inArray) return at;
  }
  return -1;
}
