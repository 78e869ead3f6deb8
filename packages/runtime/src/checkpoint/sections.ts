import type { Section } from "../state/keyed-state.js";

/** Before each section: its key group in 16 bits and its length in 32, little-endian. */
const HEADER_BYTES = 6;
const PIECE_BYTES = 32 * 2 ** 20;

/** Lays sections end to end, in pieces of a size that is easy to allocate. */
export function* joinSections(sections: readonly Section[]): Iterable<Uint8Array> {
  let parts: Uint8Array[] = [];
  let length = 0;
  for (const [index, { group, bytes }] of sections.entries()) {
    const header = Buffer.allocUnsafe(HEADER_BYTES);
    header.writeUInt16LE(group, 0);
    header.writeUInt32LE(bytes.length, 2);
    parts.push(header, bytes);
    length += HEADER_BYTES + bytes.length;
    if (length < PIECE_BYTES && index < sections.length - 1) continue;
    yield Buffer.concat(parts);
    parts = [];
    length = 0;
  }
}

export function* splitSections(piece: Uint8Array): Iterable<Section> {
  const view = new DataView(piece.buffer, piece.byteOffset, piece.length);
  for (let at = 0; at < piece.length; ) {
    const end = at + HEADER_BYTES + view.getUint32(at + 2, true);
    yield { group: view.getUint16(at, true), bytes: piece.subarray(at + HEADER_BYTES, end) };
    at = end;
  }
}
