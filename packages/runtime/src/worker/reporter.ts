import { type Cancel, every } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import { MAX_PAYLOAD_BYTES } from "../ports/transport.js";
import type { Assignment, Reading, Report } from "../protocol/messages.js";
import { attemptSubject } from "../protocol/subjects.js";
import { packValue } from "../value/pack.js";

/** Keeps the manager told how a share stands: at once when that changes, and again at intervals. */
export class Reporter {
  private report: Report;
  readonly stop: Cancel;

  constructor(
    private readonly ports: Ports,
    private readonly assignment: Assignment,
    private readonly read: () => Reading[],
  ) {
    this.report = { share: assignment.share, serial: 0, ready: false, ended: false, committed: 0, wanted: 0 };
    this.stop = every(ports.clock, assignment.timing.reportMs, () => this.send(read()));
  }

  update(change: Partial<Report>): void {
    const fields = Object.keys(change) as (keyof Report)[];
    if (fields.every((field) => change[field] === this.report[field])) return;
    this.report = { ...this.report, ...change };
    // A short job may end before the first interval has passed.
    this.send(change.ended ? this.read() : undefined);
  }

  /** Readings that are too many for one message go in several. One that is too large by itself is left out. */
  private send(readings?: Reading[]): void {
    this.report = { ...this.report, serial: this.report.serial + 1 };
    const payload = packValue({ ...this.report, readings } satisfies Report);
    if (payload.length <= MAX_PAYLOAD_BYTES || !readings) {
      this.ports.transport.publish(attemptSubject(this.assignment.job, "reports"), payload);
    } else if (readings.length <= 1) this.send();
    else {
      this.send(readings.slice(0, readings.length >> 1));
      this.send(readings.slice(readings.length >> 1));
    }
  }
}
