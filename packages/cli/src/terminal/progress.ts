import { type Finding, hasEnded, type JobStatus } from "#runtime/protocol/status";
import { count, span } from "./figures.js";
import { findingText, recordsLine } from "./reports.js";
import { note, showLive } from "./streams.js";

const LIVE_EVERY_MS = 500;
const PLAIN_EVERY_MS = 5000;
/** A restart is mentioned only after this long, so that a job that fails at once gives its cause once. */
const RESTART_NEWS_AFTER_MS = 2000;
/** Restarts, warnings and the progress line say these already. */
const TOLD_OTHERWISE: Finding["kind"][] = ["failure", "no-workers", "bad-records", "late-records"];

/** Tells on stderr how a job is doing: as a live line on a terminal, and as a line now and then elsewhere. */
export class Progress {
  private readonly began = performance.now();
  private shownAt = this.began;
  private readThen: number | undefined;
  private attemptSeen = 0;
  private restarts = 0;
  private untold: { readonly message: string; readonly seenAt: number }[] = [];
  private lastTold = "";
  private readonly findingsTold = new Set<string>();

  show(status: JobStatus): void {
    const now = performance.now();
    for (const { attempt, message } of status.failures.filter(({ attempt }) => attempt > this.attemptSeen)) {
      this.attemptSeen = attempt;
      this.restarts++;
      this.untold.push({ message, seenAt: now });
    }
    while (this.untold.length > 0 && (hasEnded(status) || now - this.untold[0].seenAt > RESTART_NEWS_AFTER_MS)) {
      const { message } = this.untold.shift()!;
      if (message !== status.error) note(`Restarted: ${message === this.lastTold ? "the same again" : message}`);
      this.lastTold = message;
    }

    if (!hasEnded(status)) this.tellFindings(status);

    const live = process.stderr.isTTY;
    if (status.state === "running") this.readThen ??= status.records.read;
    if (hasEnded(status) || now - this.shownAt < (live ? LIVE_EVERY_MS : PLAIN_EVERY_MS)) return;
    const rate = Math.max(
      0,
      ((status.records.read - (this.readThen ?? status.records.read)) * 1000) / (now - this.shownAt),
    );
    const doing = status.state === "waiting" ? "waiting for a worker, or to restart" : status.state;
    (live ? showLive : note)(`${status.name}: ${doing}, ${recordsLine(status)}, ${count(rate)} a second`);
    this.shownAt = now;
    this.readThen = status.records.read;
  }

  /** Says how the job ended, and sets the exit code. `where` is as in "on 3 workers". */
  close(status: JobStatus, where: string, json: boolean): void {
    this.show(status);
    const { name, state, error } = status;
    const restarts = this.restarts > 0 ? `, with ${count(this.restarts, "restart")}` : "";
    const took = span(performance.now() - this.began);
    if (state === "failed")
      note(`millrace: ${name} failed${this.restarts > 0 ? ` ${this.restarts + 1} times` : ""}: ${error}`);
    else note(`${name} ${state} after ${took} ${where}${restarts}: ${recordsLine(status)}`);
    if (json) process.stderr.write(`${JSON.stringify(status)}\n`);
    if (state === "failed" || state === "cancelled") process.exitCode = 1;
  }

  /** Each is told once. */
  private tellFindings({ diagnosis }: JobStatus): void {
    for (const finding of diagnosis) {
      const subject = `${finding.kind} ${finding.step}`;
      if (TOLD_OTHERWISE.includes(finding.kind) || this.findingsTold.has(subject)) continue;
      this.findingsTold.add(subject);
      note(findingText(finding));
    }
  }
}
