import type { KeySampler } from "../diagnosis/key-sampler.js";
import { StepError } from "../failure.js";
import type { Routing } from "../graph/graph.js";
import type { Key } from "../key/key.js";
import { KEY_GROUPS, keyGroupOf, ownerOf } from "../key/key-group.js";
import type { Batch } from "../operator/batch.js";
import type { Mark } from "../task/input.js";
import type { Receiver } from "../task/outlet.js";
import type { ChannelWriter, FrameContent } from "./writer.js";

const OVERFULL_BYTES = 4 * 2 ** 20;

/** One subtask's side of an edge to another task: it picks the channel for each record. */
export class Router implements Receiver {
  readonly readOnly = true;
  keys: KeySampler | undefined;
  private readonly writerOfGroup: ChannelWriter[];
  private turn: number;

  constructor(
    private readonly routing: Routing,
    /** One for each receiving subtask that this one can reach. */
    private readonly writers: readonly ChannelWriter[],
    /** The name of the receiving step. */
    private readonly target: string,
    subtask: number,
  ) {
    this.writerOfGroup = Array.from({ length: KEY_GROUPS }, (_, group) => writers[ownerOf(group, writers.length)]);
    this.turn = subtask % writers.length;
  }

  /** True while a channel has a frame that it has no credit for. */
  get blocked(): boolean {
    return this.writers.some((writer) => writer.waitingBytes > 0);
  }

  get overfull(): boolean {
    return this.writers.some((writer) => writer.waitingBytes > OVERFULL_BYTES);
  }

  /** True if the part-filled frame of some channel holds this. */
  holds(content: FrameContent): boolean {
    return this.writers.some((writer) => writer.content === content);
  }

  receive(batch: Batch): void {
    const { routing, writers } = this;
    const { values, times } = batch;
    if (routing.kind === "key") this.routeByKey(batch, routing.keyOf);
    else if (routing.kind === "broadcast") {
      for (const writer of writers) for (let i = 0; i < values.length; i++) writer.push(values[i], times[i]);
    } else {
      for (let i = 0; i < values.length; i++) {
        writers[this.turn].push(values[i], times[i]);
        if (++this.turn === writers.length) this.turn = 0;
      }
    }
  }

  advanceTo(time: number): void {
    this.mark({ kind: "watermark", time });
  }

  mark(mark: Mark): void {
    for (const writer of this.writers) writer.mark(mark);
  }

  flush(): void {
    for (const writer of this.writers) writer.flush();
  }

  private routeByKey({ values, times }: Batch, keyOf: (value: unknown) => Key): void {
    const { writerOfGroup } = this;
    try {
      this.keys?.see(values, keyOf);
      for (let i = 0; i < values.length; i++) writerOfGroup[keyGroupOf(keyOf(values[i]))].push(values[i], times[i]);
    } catch (thrown) {
      throw StepError.blame(`the keyBy before ${this.target}`, thrown);
    }
  }
}
