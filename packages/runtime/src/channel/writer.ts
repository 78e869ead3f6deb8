import { StepError } from "../failure.js";
import { BatchBuilder } from "../operator/batch.js";
import type { Mark } from "../task/input.js";
import { FIRST_GRANT, type Grant } from "./credit.js";
import type { Packer, Parcel } from "./frame.js";

const MAX_FRAME_BYTES = 128 * 1024;
const MAX_FRAME_RECORDS = 4096;
const FIRST_FRAME_RECORDS = 16;

export type FrameContent = "nothing" | "watermark" | "more";

/** The sending end of a channel. It fills frames, and sends them as credit allows. */
export class ChannelWriter {
  /** The size of the parcels that wait for credit. */
  waitingBytes = 0;
  private readonly waiting: Parcel[] = [];
  private readonly records = new BatchBuilder();
  private marks: [number, Mark][] = [];
  private frameRecords = FIRST_FRAME_RECORDS;
  private grant = FIRST_GRANT;
  private sentBytes = 0;

  constructor(
    /** The name of the step whose records these are. */
    private readonly step: string,
    private readonly pack: Packer,
    private readonly send: (parcel: Parcel) => void,
    private readonly wake: () => void,
  ) {}

  /** What the part-filled frame holds. */
  get content(): FrameContent {
    if (this.records.length > 0 || this.marks.length > 1) return "more";
    return this.marks.length === 0 ? "nothing" : this.marks[0][1].kind === "watermark" ? "watermark" : "more";
  }

  push(value: unknown, time: number): void {
    if (this.records.push(value, time) >= this.frameRecords) this.seal();
  }

  mark(mark: Mark): void {
    const position = this.records.length;
    const last = this.marks.at(-1);
    // Watermarks merge only if no record lies between them, so batching never changes what is late.
    if (mark.kind === "watermark" && last?.[0] === position && last[1].kind === "watermark") last[1] = mark;
    else this.marks.push([position, mark]);
    if (mark.kind === "barrier") this.seal();
  }

  /** Sends a part-filled frame, unless it would only wait behind others. */
  flush(): void {
    if (this.waiting.length === 0 && this.content !== "nothing") this.seal();
  }

  allow(grant: Grant): void {
    this.grant = grant;
    if (this.waiting.length === 0) return;
    this.sendAllowed();
    this.wake();
  }

  private seal(): void {
    const frame = { batch: this.records.take(), marks: this.marks };
    const count = frame.batch.values.length;
    this.marks = [];
    let bytes = 0;
    try {
      for (const parcel of this.pack(frame)) {
        this.waiting.push(parcel);
        bytes += parcel.size;
      }
    } catch (thrown) {
      throw StepError.blame(this.step, thrown);
    }
    this.waitingBytes += bytes;
    if (count > 0) {
      const fitting = Math.floor((Math.min(MAX_FRAME_BYTES, this.grant.window / 2) * count) / bytes);
      this.frameRecords = Math.max(1, Math.min(fitting, MAX_FRAME_RECORDS));
    }
    this.sendAllowed();
  }

  private sendAllowed(): void {
    while (this.waiting.length > 0 && this.sentBytes < this.grant.limit) {
      const parcel = this.waiting.shift()!;
      this.sentBytes += parcel.size;
      this.waitingBytes -= parcel.size;
      this.send(parcel);
    }
  }
}
