import type { JobInfo } from "../operator/operator.js";
import type { Cancel } from "../ports/clock.js";
import type { OutputPart } from "../protocol/messages.js";
import { attemptSubject } from "../protocol/subjects.js";
import { listen } from "../protocol/wire.js";
import type { Term } from "./term.js";

interface Sender {
  /** The last part that was taken, and the one being written. */
  taken: number;
  writing?: Promise<void>;
  /** The parts so far of a text that came in several. */
  text: string;
}

/** Takes what an attempt's shares print. Texts are passed on whole, so lines never interleave. */
export class PrintDesk {
  private readonly senders = new Map<number, Sender>();
  readonly close: Cancel;

  constructor(
    private readonly term: Term,
    private readonly job: JobInfo,
  ) {
    this.close = listen<OutputPart>(term.transport, attemptSubject(job, "output"), (part, answer) => {
      // With no answer, the share sends the part again.
      this.take(part).then(
        () => answer(undefined),
        () => {},
      );
    });
  }

  /** True while the output is slow to take a text, as a pager is. */
  get busy(): boolean {
    return [...this.senders.values()].some((sender) => sender.writing);
  }

  private async take({ share, serial, kind, text, last }: OutputPart): Promise<void> {
    const sender = this.senders.get(share) ?? { taken: 0, text: "" };
    this.senders.set(share, sender);
    if (serial <= sender.taken) return;
    const write = async (): Promise<void> => {
      if (last) await this.term.output(this.job, { at: this.term.clock.now(), kind, text: sender.text + text });
      sender.text = last ? "" : sender.text + text;
      sender.taken = serial;
    };
    sender.writing ??= write().finally(() => {
      sender.writing = undefined;
    });
    await sender.writing;
  }
}
