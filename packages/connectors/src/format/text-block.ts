import { isAscii, isUtf8 } from "node:buffer";
import { BadValue } from "./bad-value.js";

/** Turns bytes that are not all ASCII into text, or throws a BadValue. */
export type Decode = (bytes: Uint8Array) => string;

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

export const decodeUtf8: Decode = (bytes) => {
  if (!isUtf8(bytes)) throw new BadValue("the text is not UTF-8");
  return asBuffer(bytes).toString();
};

const NOT_ASCII = /[\x80-\xff]/;

/**
 * Bytes to be searched for ASCII punctuation. `chars` has one character for each byte, so offsets in it are
 * byte offsets, and only the stretches that are wanted have to be decoded.
 */
export class TextBlock {
  readonly chars: string;
  private readonly ascii: boolean;

  constructor(
    readonly bytes: Uint8Array,
    private readonly decode: Decode = decodeUtf8,
  ) {
    this.chars = asBuffer(bytes).toString("latin1");
    this.ascii = isAscii(bytes);
  }

  text(start: number, end: number): string {
    const chars = this.chars.slice(start, end);
    return this.ascii || !NOT_ASCII.test(chars) ? chars : this.decode(this.bytes.subarray(start, end));
  }
}

/**
 * V8 makes a longer slice a view of its parent, so one kept in state would keep a whole block alive. A view is
 * also slow to hash and compare. Joining gives a plain string of its own.
 */
export function detached(text: string): string {
  return text.length < 13 ? text : [text[0], text.slice(1)].join("");
}
