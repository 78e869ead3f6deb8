import { sliceBatch } from "../operator/batch.js";
import type { InputEvent } from "../task/input.js";
import type { CreditMeter, Grant } from "./credit.js";
import { decodeFrame, type Frame, type Parcel } from "./frame.js";

/** The receiving end of a channel. Parcels stay encoded until their turn comes, and credit bounds how many wait. */
export class ChannelReader {
  private readonly parcels: Parcel[] = [];
  /** The parts so far of a frame that came in several. */
  private parts: Uint8Array[] = [];
  private frame: Frame | undefined;
  private recordsRead = 0;
  private marksRead = 0;

  constructor(
    /** Which input of the receiving operator this channel feeds. */
    private readonly input: number,
    readonly credit: CreditMeter,
    private readonly sendGrant: (grant: Grant) => void,
    private readonly wake: () => void,
  ) {}

  deliver(parcel: Parcel): void {
    this.parcels.push(parcel);
    this.wake();
  }

  next(): InputEvent | undefined {
    this.frame ??= this.nextFrame();
    if (!this.frame) return undefined;
    const { batch, marks } = this.frame;
    const start = this.recordsRead;
    const end = this.marksRead < marks.length ? marks[this.marksRead][0] : batch.times.length;
    const event: InputEvent =
      start < end
        ? { kind: "records", batch: sliceBatch(batch, start, end), input: this.input }
        : marks[this.marksRead++][1];
    this.recordsRead = end;
    if (end === batch.times.length && this.marksRead === marks.length) {
      this.frame = undefined;
      this.recordsRead = 0;
      this.marksRead = 0;
    }
    return event;
  }

  private nextFrame(): Frame | undefined {
    for (let parcel = this.parcels.shift(); parcel; parcel = this.parcels.shift()) {
      if (this.credit.consume(parcel.size)) this.sendGrant(this.credit.grant);
      if ("frame" in parcel) return parcel.frame;
      this.parts.push(parcel.bytes);
      if (!parcel.last) continue;
      const { parts } = this;
      this.parts = [];
      return decodeFrame(parts.length === 1 ? parts[0] : Buffer.concat(parts));
    }
    return undefined;
  }
}
