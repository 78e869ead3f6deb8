import { type Cancel, every } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import type { Assignment, Reading, Report } from "../protocol/messages.js";
import { attemptSubject } from "../protocol/subjects.js";
import { tell } from "../protocol/wire.js";

/** Keeps the manager told how a share stands: at once when that changes, and again at intervals. */
export class Reporter {
  private report: Report;
  readonly stop: Cancel;

  constructor(
    private readonly ports: Ports,
    private readonly assignment: Assignment,
    read: () => Reading[],
  ) {
    this.report = { share: assignment.share, serial: 0, ready: false, ended: false, committed: 0, wanted: 0 };
    this.stop = every(ports.clock, assignment.timing.reportMs, () => this.send(read()));
  }

  update(change: Partial<Report>): void {
    const fields = Object.keys(change) as (keyof Report)[];
    if (fields.every((field) => change[field] === this.report[field])) return;
    this.report = { ...this.report, ...change };
    this.send();
  }

  private send(readings?: Reading[]): void {
    this.report = { ...this.report, serial: this.report.serial + 1 };
    tell<Report>(this.ports.transport, attemptSubject(this.assignment.job, "reports"), { ...this.report, readings });
  }
}
