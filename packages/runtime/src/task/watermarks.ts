import { END_OF_TIME, START_OF_TIME } from "../operator/batch.js";
import type { InputEvent } from "./input.js";

/** One of the streams that a subtask reads: a channel, or a split of a source. */
export interface Stream {
  /** The last watermark before END_OF_TIME. */
  readonly watermark: number;
  readonly idle: boolean;
  readonly finished: boolean;
}

/** Makes one watermark, and one idle or active status, out of those of several streams. */
export class WatermarkCombiner {
  watermark = START_OF_TIME;
  idle: boolean | undefined;

  constructor(private readonly emit: (event: InputEvent) => void) {}

  /** Call after any of the streams has changed. With `mayGrow`, finishing them all is not the end of time. */
  update(streams: readonly Stream[], mayGrow = false): void {
    let least: number | undefined;
    let greatest = START_OF_TIME;
    let active = false;
    let open = mayGrow;
    for (const { watermark, idle, finished } of streams) {
      greatest = Math.max(greatest, watermark);
      open ||= !finished;
      if (idle || finished) continue;
      active = true;
      // A stream that has woken behind the others counts again only once it has caught up.
      if (watermark >= this.watermark && (least === undefined || watermark < least)) least = watermark;
    }
    if (active) {
      this.setIdle(false);
      this.advanceTo(least ?? START_OF_TIME);
    } else if (open) {
      this.advanceTo(greatest);
      this.setIdle(true);
    } else this.advanceTo(END_OF_TIME);
  }

  advanceTo(time: number): void {
    if (time <= this.watermark) return;
    this.watermark = time;
    this.emit({ kind: "watermark", time });
  }

  setIdle(idle: boolean): void {
    if (idle === this.idle) return;
    this.idle = idle;
    this.emit({ kind: idle ? "idle" : "active" });
  }
}
