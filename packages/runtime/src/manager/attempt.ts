import type { PendingCheckpoint } from "../diagnosis/evidence.js";
import type { Monitor } from "../diagnosis/monitor.js";
import { formatDuration } from "../duration.js";
import { type Failure, failureOf } from "../failure.js";
import type { JobInfo } from "../operator/operator.js";
import { type Cancel, every } from "../ports/clock.js";
import { type Directive, FIRST_DIRECTIVE, type Report, type SavedShare } from "../protocol/messages.js";
import { attemptSubject } from "../protocol/subjects.js";
import { listen, tell } from "../protocol/wire.js";
import { PrintDesk } from "./print-desk.js";
import type { Term } from "./term.js";

/** "halted" is a clean end at a checkpoint whose commits are done: for a stop, a rescale or a move to other workers. */
export type Outcome = "finished" | "halted" | "abandoned" | Failure;

export interface AttemptSettings {
  readonly job: JobInfo;
  readonly shares: number;
  readonly firstCheckpoint: number;
  readonly intervalMs: number | undefined;
  readonly monitor: Monitor;
  /** Makes a checkpoint durable. */
  store(saved: readonly SavedShare[], beganAt: number): Promise<void>;
  /** Its commits are done. */
  settled(checkpoint: number): void;
}

/**
 * Leads the shares of one attempt: starts them together, and takes them through one checkpoint after
 * another. Each is saved by the shares, made durable here, and then committed by the shares. If anything
 * goes wrong the attempt is over; there is no other way back.
 */
export class Attempt {
  readonly outcome: Promise<Outcome>;
  /** When the shares were started, by the wall clock, and how long they had taken to get ready. */
  started: { readonly at: number; readonly startupMs: number } | undefined;
  /** It has been asked to halt. */
  halting = false;

  private phase: "opening" | "running" | "saving" | "storing" | "committing" | "over" = "opening";
  private phaseMs = 0;
  private directive = FIRST_DIRECTIVE;
  private readonly reports: (Report | undefined)[];
  private readonly silentMs: number[];
  private readonly desk: PrintDesk;
  private readonly cancels: Cancel[];
  private cancelInterval: Cancel | undefined;
  private resolve!: (outcome: Outcome) => void;
  private beganAt: number;
  private due = false;
  private final = false;

  constructor(
    private readonly term: Term,
    private readonly settings: AttemptSettings,
  ) {
    this.outcome = new Promise((resolve) => {
      this.resolve = resolve;
    });
    this.reports = new Array(settings.shares).fill(undefined);
    this.silentMs = this.reports.map(() => 0);
    this.beganAt = term.clock.elapsed();
    this.desk = new PrintDesk(term, settings.job);
    this.cancels = [
      this.desk.close,
      listen<Report>(term.transport, attemptSubject(settings.job, "reports"), (report) => this.hear(report)),
      every(term.clock, term.timing.reportMs, () => this.tick()),
    ];
  }

  /** Asks for a checkpoint that has not begun yet, and returns its number. */
  checkpoint(): number {
    const number = this.nextCheckpoint;
    this.due = true;
    this.advance();
    return number;
  }

  halt(): void {
    this.halting = true;
    this.advance();
  }

  drain(): void {
    this.direct({ drain: true });
  }

  end(outcome: Outcome): void {
    this.phase = "over";
    for (const cancel of this.cancels) cancel();
    this.cancelInterval?.();
    this.resolve(outcome);
  }

  /** The checkpoint that is under way, and how long it has been at its present stage. */
  get pending(): PendingCheckpoint | undefined {
    const { phase: stage, phaseMs: forMs } = this;
    const underWay = stage === "saving" || stage === "storing" || stage === "committing";
    return underWay ? { id: this.directive.checkpoint, stage, forMs } : undefined;
  }

  private get nextCheckpoint(): number {
    return Math.max(this.settings.firstCheckpoint, this.directive.checkpoint + 1);
  }

  private hear(report: Report): void {
    if (report.serial <= (this.reports[report.share]?.serial ?? 0)) return;
    this.reports[report.share] = report;
    this.silentMs[report.share] = 0;
    if (report.readings) this.settings.monitor.hear(report.share, report.readings);
    if (report.failure) this.end(report.failure);
    else this.advance();
  }

  private advance(): void {
    const { checkpoint, halt } = this.directive;
    const all = (test: (report: Report) => boolean): boolean => this.reports.every((report) => report && test(report));
    if (this.phase === "opening" && all((report) => report.ready)) this.start();
    else if (this.phase === "saving" && all((report) => report.saved?.checkpoint === checkpoint)) void this.store();
    else if (this.phase === "committing" && all((report) => report.committed === checkpoint)) {
      this.settings.settled(checkpoint);
      if (this.final || halt) this.end(this.final ? "finished" : "halted");
      else this.enter("running");
    }
    if (this.phase !== "running") return;
    // A checkpoint that begins after every share has ended holds all the job's output.
    this.final = all((report) => report.ended);
    const wanted = this.reports.some((report) => report!.wanted > this.directive.checkpoint);
    if (this.due || this.final || this.halting || wanted) this.begin();
  }

  private start(): void {
    const { clock } = this.term;
    this.started = { at: clock.now(), startupMs: clock.elapsed() - this.beganAt };
    this.enter("running");
    this.direct({ start: true });
    this.scheduleAfter(0);
  }

  private begin(): void {
    this.due = false;
    this.beganAt = this.term.clock.elapsed();
    this.enter("saving");
    this.direct({ checkpoint: this.nextCheckpoint, halt: this.halting });
    this.cancelInterval?.();
  }

  private async store(): Promise<void> {
    this.enter("storing");
    try {
      await this.settings.store(
        this.reports.map((report) => report!.saved!),
        this.beganAt,
      );
    } catch (thrown) {
      this.end(failureOf(thrown));
    }
    if (this.phase === "over") return;
    this.enter("committing");
    this.direct({ durable: this.directive.checkpoint });
    this.scheduleAfter(this.term.clock.elapsed() - this.beganAt);
  }

  /** The next checkpoint is due an interval after the last began, yet leaves the job at least half an interval. */
  private scheduleAfter(tookMs: number): void {
    const { intervalMs } = this.settings;
    if (intervalMs === undefined) return;
    this.cancelInterval = this.term.clock.after(Math.max(intervalMs - tookMs, intervalMs / 2), () => this.checkpoint());
  }

  private enter(phase: Attempt["phase"]): void {
    this.phase = phase;
    this.phaseMs = 0;
  }

  private direct(change: Partial<Directive>): void {
    if (this.phase === "over") return;
    this.directive = { ...this.directive, ...change, serial: this.directive.serial + 1 };
    tell(this.term.transport, attemptSubject(this.settings.job, "directives"), this.directive);
  }

  private tick(): void {
    const { reportMs, stallTimeoutMs, checkpointTimeoutMs } = this.term.timing;
    const fail = (message: string): void => this.end({ kind: "cluster", message });
    this.direct({});
    if (this.started) this.settings.monitor.tick();
    for (const share of this.silentMs.keys()) this.silentMs[share] += reportMs;
    if (!this.desk.busy) this.phaseMs += reportMs;
    // A share that is stuck in a loop is reported by its worker before this.
    if (Math.max(...this.silentMs) > 1.5 * stallTimeoutMs) fail("a worker's share of the job has stopped reporting");
    else if (this.phaseMs > checkpointTimeoutMs && (this.phase === "opening" || this.phase === "saving")) {
      const what =
        this.phase === "opening" ? "the job did not open" : `checkpoint ${this.directive.checkpoint} was not saved`;
      fail(`${what} within ${formatDuration(checkpointTimeoutMs)}`);
    }
  }
}
