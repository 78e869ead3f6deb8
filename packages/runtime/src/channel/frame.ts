import { FatalError } from "../errors.js";
import type { Batch } from "../operator/batch.js";
import type { Mark } from "../task/input.js";
import {
  ColumnEncoder,
  type Columns,
  decodeColumns,
  decodeNumbers,
  encodeNumbers,
  type Numbers,
} from "../value/columns.js";
import { Copier } from "../value/copy.js";
import { packPrepared, unpackValue } from "../value/pack.js";

/** A stretch of a channel: records, and the marks among them. */
export interface Frame {
  /** Unlike other batches, it may be empty. */
  readonly batch: Batch;
  /** Each with the number of records that come before it. */
  readonly marks: readonly (readonly [position: number, mark: Mark])[];
}

/** What credit is spent on: a frame for a task in the same thread, or an encoded frame or a part of one. */
export type Parcel =
  | { readonly size: number; readonly frame: Frame }
  | { readonly size: number; readonly bytes: Uint8Array; readonly last: boolean };

/** Turns a frame into parcels that share nothing with it. */
export type Packer = (frame: Frame) => Parcel[];

/** The largest record that can go from one process to another, when encoded. */
export const MAX_RECORD_BYTES = 64 * 2 ** 20;
const PART_BYTES = 256 * 1024;

type EncodedFrame = [marks: Frame["marks"], values: Columns, times: Numbers];

export function remotePacker(): Packer {
  const encoder = new ColumnEncoder();
  const pack = (frame: Frame): Parcel[] => {
    const { values, times } = frame.batch;
    const bytes = packPrepared([frame.marks, encoder.encode(values), encodeNumbers(times)] satisfies EncodedFrame);
    if (bytes.length > MAX_RECORD_BYTES) {
      if (values.length > 1) return halve(frame).flatMap(pack);
      const mebibytes = Math.ceil(bytes.length / 2 ** 20);
      throw new FatalError(
        `a record takes ${mebibytes} MiB, and the limit is ${MAX_RECORD_BYTES / 2 ** 20} MiB; split it, or send a reference to it`,
      );
    }
    const parcels: Parcel[] = [];
    for (let start = 0; start < bytes.length; start += PART_BYTES) {
      const part = bytes.subarray(start, start + PART_BYTES);
      parcels.push({ size: part.length, bytes: part, last: start + PART_BYTES >= bytes.length });
    }
    return parcels;
  };
  return pack;
}

function halve({ batch: { values, times }, marks }: Frame): Frame[] {
  const half = values.length >> 1;
  return [
    {
      batch: { values: values.slice(0, half), times: times.subarray(0, half) },
      marks: marks.filter(([at]) => at < half),
    },
    {
      batch: { values: values.slice(half), times: times.subarray(half) },
      marks: marks.filter(([at]) => at >= half).map(([at, mark]) => [at - half, mark]),
    },
  ];
}

export function decodeFrame(bytes: Uint8Array): Frame {
  const [marks, values, times] = unpackValue(bytes) as EncodedFrame;
  return { marks, batch: { values: decodeColumns(values), times: decodeNumbers(times) } };
}

const FRAME_OVERHEAD_BYTES = 32;

/** Copies instead of encoding, so the receiver sees what it would have seen in another process. */
export function localPacker(): Packer {
  const copier = new Copier();
  return ({ batch, marks }) => {
    const values = copier.copyAll(batch.values);
    const recordBytes = 4 + (weigh(values[0]) + weigh(values.at(-1))) / 2;
    return [
      {
        size: FRAME_OVERHEAD_BYTES + values.length * recordBytes,
        frame: { batch: { values, times: batch.times }, marks },
      },
    ];
  };
}

/** Roughly what a value would take if it were encoded. */
function weigh(value: unknown): number {
  if (typeof value === "string") return 1 + value.length;
  if (typeof value !== "object" || value === null) return 3;
  if (ArrayBuffer.isView(value) || value instanceof ArrayBuffer) return value.byteLength;
  let bytes = 0;
  for (const part of value instanceof Map || value instanceof Set ? value : Object.values(value)) bytes += weigh(part);
  return bytes;
}
