// A file's content: its bytes once unzipped and, if they were not ASCII-compatible, recoded to UTF-8.
import { isAscii, isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { messageOf } from "#runtime";
import { BadValue, optionName } from "../format/bad-value.js";
import { asBuffer, type Decode, decodeUtf8 } from "../format/text-block.js";

export const BLOCK_BYTES = 256 * 1024;
/** Blocks are handed on in pieces, since V8 asks the system for fresh pages for every string beyond 128 KiB. */
const PIECE_BYTES = 64 * 1024;

export interface Content {
  readonly path: string;
  readonly gzip: boolean;
  /** The encoding to recode from, if any. */
  readonly recode: string | undefined;
}

export type Blocks = AsyncGenerator<Uint8Array, void>;

/** True if offsets in the content are offsets in the file, so that it can be split and resumed by seeking. */
export function seekable(content: Content): boolean {
  return !content.gzip && content.recode === undefined;
}

const NOT_TEXT: readonly [signature: string, what: string][] = [
  ["PK\x03\x04", "a zip archive or an Excel workbook"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook"],
  ["PAR1\x15", "a Parquet file"],
  ["\x28\xb5\x2f\xfd", "compressed with zstd"],
  ["\xfd7zXZ", "compressed with xz"],
  ["BZh91AY", "compressed with bzip2"],
  ["\xff\xfe\0\0", "in UTF-32"],
  ["\0\0\xfe\xff", "in UTF-32"],
];

/** Tells from a file's first bytes how it is stored. Throws a BadValue if it is not text. */
export async function contentOf(path: string, encoding: string | undefined): Promise<Content> {
  const first = await readBlock(path, 0, 64);
  const gzip = first[0] === 0x1f && first[1] === 0x8b;
  const head = (gzip ? await headOf({ path, gzip, recode: undefined }, 64) : first).toString("latin1", 0, 64);
  const what = NOT_TEXT.find(([signature]) => head.startsWith(signature))?.[1];
  if (what) throw new BadValue(`the file is ${what}; save it as CSV or JSON Lines in UTF-8, plain or gzipped`);
  const named = markedEncoding(head) ?? new TextDecoder(encoding).encoding;
  return { path, gzip, recode: named === "utf-8" ? undefined : named };
}

/** By the byte-order mark; or, for UTF-16 without one, by where the zeros of its ASCII lie. */
function markedEncoding(head: string): string | undefined {
  if (head.startsWith("\xef\xbb\xbf")) return "utf-8";
  if (head.startsWith("\xff\xfe") || /^(?:[^\0]\0){2}/.test(head)) return "utf-16le";
  if (head.startsWith("\xfe\xff") || /^(?:\0[^\0]){2}/.test(head)) return "utf-16be";
  return undefined;
}

/** The first `wantedBytes` of the content, or all of it if it is shorter. */
export async function headOf(content: Content, wantedBytes: number): Promise<Buffer> {
  const blocks: Uint8Array[] = [];
  let length = 0;
  for await (const block of blocksOf(content, 0)) {
    blocks.push(block);
    length += block.length;
    if (length >= wantedBytes) break;
  }
  return Buffer.concat(blocks, Math.min(length, wantedBytes));
}

/** The content from `offset` on. A plain file is held open only while a block is read, so any number can be under way. */
export async function* blocksOf(content: Content, offset: number): Blocks {
  if (seekable(content)) {
    for (let at = offset; ; ) {
      const block = await readBlock(content.path, at, BLOCK_BYTES);
      if (block.length === 0) return;
      at += block.length;
      for (let from = 0; from < block.length; from += PIECE_BYTES) yield block.subarray(from, from + PIECE_BYTES);
    }
  }
  const stored = content.gzip ? unzipped(content.path) : blocksOf({ ...content, recode: undefined }, 0);
  let toSkip = offset;
  for await (const block of content.recode ? recoded(stored, content.recode) : stored) {
    if (block.length > toSkip) yield block.subarray(toSkip);
    toSkip = Math.max(0, toSkip - block.length);
  }
}

export async function readBlock(path: string, offset: number, length: number): Promise<Buffer> {
  const file = await open(path, "r");
  const { buffer, bytesRead } = await file
    .read(Buffer.allocUnsafe(length), 0, length, offset)
    .finally(() => file.close());
  return buffer.subarray(0, bytesRead);
}

async function* unzipped(path: string): Blocks {
  try {
    yield* pipeline(createReadStream(path), createGunzip({ chunkSize: BLOCK_BYTES }), () => {});
  } catch (error) {
    if (!String((error as { code?: string }).code).startsWith("Z_")) throw error;
    throw new BadValue(`the gzip data is damaged or cut short (${messageOf(error)})`);
  }
}

async function* recoded(blocks: Blocks, encoding: string): Blocks {
  const decoder = new TextDecoder(encoding, { fatal: true });
  const recode = (block?: Uint8Array): Uint8Array => {
    try {
      return Buffer.from(decoder.decode(block, { stream: block !== undefined }));
    } catch {
      throw new BadValue(`the file is not valid ${encoding}; name its encoding in ${optionName("encoding")}`);
    }
  };
  for await (const block of blocks) yield recode(block);
  yield recode();
}

/** The bytes of Western letters and punctuation in UTF-8. As Windows-1252 they are the likes of Ã©. */
const WESTERN_UTF8 = /[\xc2\xc3][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]/;

/**
 * Decodes the text of a file that is taken for UTF-8. Unless its `head` proves that, what is not UTF-8 is read as
 * Windows-1252, with a warning; but a run of such bytes means another script, and is refused. So is a mixture of the two.
 */
export function lenientDecoder(head: Uint8Array, warn: (message: string) => void): Decode {
  if (!isAscii(head) && isUtf8(head)) return decodeUtf8;
  const advice = `save the file as UTF-8, or name its encoding in ${optionName("encoding")}`;
  let warned = false;
  const decoder = new TextDecoder("windows-1252");
  return (bytes) => {
    if (isUtf8(bytes)) return decodeUtf8(bytes);
    if (WESTERN_UTF8.test(asBuffer(bytes).toString("latin1")))
      throw new BadValue(`the text mixes UTF-8 with another encoding; ${advice}`);
    // Without `stream`, some releases of Node decode this as Latin-1, and lose the euro sign.
    const text = decoder.decode(bytes, { stream: true });
    if (/\P{ASCII}{4}|[\x80-\x9f]/u.test(text))
      throw new BadValue(`the text is neither UTF-8 nor Western European; ${advice}`);
    if (!warned) warn(`is not UTF-8, and is read as Windows-1252; if that is wrong, ${advice}`);
    warned = true;
    return text;
  };
}
