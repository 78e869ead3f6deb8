import { sleep } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import type { Assignment, OutputPart } from "../protocol/messages.js";
import { attemptSubject } from "../protocol/subjects.js";
import { ask } from "../protocol/wire.js";

/** Even at three bytes each, this many fit in a message. */
const PART_CHARACTERS = 256 * 1024;
const MAX_WAITING_WARNINGS = 100;
const MAX_WARNING_CHARACTERS = 4000;

interface Waiting {
  readonly kind: OutputPart["kind"];
  readonly text: string;
  readonly taken?: () => void;
}

/**
 * Sends a share's printed lines and warnings to the manager, one part at a time. A sink waits until its
 * lines are taken, so a slow terminal slows the job down instead of filling memory.
 */
export class Printer {
  private readonly waiting: Waiting[] = [];
  private serial = 0;
  /** True when everything has been taken. */
  idle = true;

  constructor(
    private readonly ports: Ports,
    private readonly assignment: Assignment,
    private readonly signal: AbortSignal,
    private readonly becameIdle: () => void,
  ) {}

  print(text: string): Promise<void> {
    return new Promise((taken) => this.add({ kind: "print", text, taken }));
  }

  warn(message: string): void {
    if (this.waiting.length >= MAX_WAITING_WARNINGS) return;
    this.add({ kind: "warning", text: message.slice(0, MAX_WARNING_CHARACTERS) });
  }

  private add(entry: Waiting): void {
    this.waiting.push(entry);
    if (this.idle) void this.sendAll();
  }

  private async sendAll(): Promise<void> {
    this.idle = false;
    for (let entry = this.waiting.shift(); entry; entry = this.waiting.shift()) {
      const { kind, text } = entry;
      for (let start = 0; start < text.length; start += PART_CHARACTERS) {
        const end = start + PART_CHARACTERS;
        const { share } = this.assignment;
        await this.send({ share, serial: ++this.serial, kind, text: text.slice(start, end), last: end >= text.length });
      }
      entry.taken?.();
    }
    this.idle = true;
    this.becameIdle();
  }

  /** Tries for as long as the attempt lasts. */
  private async send(part: OutputPart): Promise<void> {
    const { job, timing } = this.assignment;
    while (!this.signal.aborted) {
      try {
        return await ask(this.ports.transport, attemptSubject(job, "output"), part, 8 * timing.reportMs);
      } catch {
        await sleep(this.ports.clock, timing.reportMs);
      }
    }
  }
}
