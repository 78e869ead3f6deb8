import { END_OF_TIME, START_OF_TIME } from "../operator/batch.js";
import type { InputEvent, Mark, TaskInput } from "../task/input.js";
import { WatermarkCombiner } from "../task/watermarks.js";

interface Lane {
  readonly reader: { next(): InputEvent | undefined };
  watermark: number;
  idle: boolean;
  finished: boolean;
  /** It has given its first mark. */
  heard: boolean;
  /** It has given a barrier, and some of the others have not. */
  held: boolean;
}

/**
 * All the channels into one subtask, read as one stream. A channel that has given a barrier is held
 * until every channel has, so a snapshot taken then holds exactly the records before the barrier.
 */
export class Gate implements TaskInput {
  private readonly lanes: Lane[];
  private readonly ready: InputEvent[] = [];
  private readonly watermarks = new WatermarkCombiner((event) => this.ready.push(event));
  private turn = 0;
  private heldCount = 0;
  private endedCount = 0;
  /** No record is let in until every channel has said whether it is idle, so that what is late does not depend on who started first. */
  private begun = false;

  constructor(readers: readonly Lane["reader"][]) {
    this.lanes = readers.map((reader) => ({
      reader,
      watermark: START_OF_TIME,
      idle: false,
      finished: false,
      heard: false,
      held: false,
    }));
  }

  next(paused: boolean): InputEvent | undefined {
    if (paused) return undefined;
    const { lanes } = this;
    for (let empty = 0; this.ready.length === 0 && empty < lanes.length; ) {
      const lane = lanes[this.turn];
      this.turn = (this.turn + 1) % lanes.length;
      const event = lane.held || (lane.heard && !this.begun) ? undefined : lane.reader.next();
      if (event?.kind === "records") return event;
      empty = event ? 0 : empty + 1;
      if (event) this.take(lane, event);
    }
    return this.ready.shift();
  }

  private take(lane: Lane, mark: Mark): void {
    lane.heard = true;
    this.begun ||= this.lanes.every((each) => each.heard);
    if (mark.kind === "barrier") {
      if (this.holdUntilAll(lane)) this.ready.push(mark);
    } else if (mark.kind === "end") {
      if (++this.endedCount === this.lanes.length) this.ready.push(mark);
    } else {
      if (mark.kind !== "watermark") lane.idle = mark.kind === "idle";
      else if (mark.time === END_OF_TIME) lane.finished = true;
      else lane.watermark = mark.time;
      if (this.begun) this.watermarks.update(this.lanes);
    }
  }

  /** Holds a lane. If it was the last one free, lets them all go and returns true. */
  private holdUntilAll(lane: Lane): boolean {
    lane.held = true;
    if (++this.heldCount < this.lanes.length) return false;
    for (const each of this.lanes) each.held = false;
    this.heldCount = 0;
    return true;
  }
}
