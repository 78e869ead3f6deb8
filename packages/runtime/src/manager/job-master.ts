import { Monitor } from "../diagnosis/monitor.js";
import { messageOf, UsageError } from "../errors.js";
import type { Failure } from "../failure.js";
import { checkParallelism, type Plan, planOf } from "../graph/plan.js";
import { fingerprintOf } from "../graph/topology.js";
import type { JobInfo } from "../operator/operator.js";
import type { SettledCheckpoint } from "../protocol/commands.js";
import type { JobStatus } from "../protocol/status.js";
import { Archive } from "./archive.js";
import { Attempt, type Outcome } from "./attempt.js";
import { statusOf } from "./job-status.js";
import { couldBeBetter, place } from "./placement.js";
import type { JobRecord } from "./record.js";
import type { RecordFile } from "./record-file.js";
import { Restarts } from "./restarts.js";
import type { Roster } from "./roster.js";
import type { Term } from "./term.js";

const FAILURES_KEPT = 10;

/** Sees one job to its end, through as many attempts as it takes. What the user wants is read from the record. */
export class JobMaster {
  readonly monitor: Monitor;
  private readonly archive: Archive;
  private readonly restarts = new Restarts();
  private attempt: Attempt | undefined;
  /** What `attempt` runs, until it is over. */
  private live: { readonly plan: Plan; readonly parallelism: number } | undefined;
  private workers: readonly string[] = [];
  private wake: (() => void) | undefined;
  /** Resolves when the job has ended and been tidied. Absent while the job is held back. */
  over: Promise<void> | undefined;

  constructor(
    private readonly term: Term,
    private readonly roster: Roster,
    readonly file: RecordFile,
  ) {
    this.archive = new Archive(term, file);
    this.monitor = new Monitor(term.clock);
  }

  begin(after?: Promise<void>): void {
    this.over = Promise.resolve(after)
      .then(() => this.run())
      .catch((thrown) => {
        if (!this.term.signal.aborted) this.term.log("error", messageOf(thrown), { job: this.file.record.name });
        this.term.resign();
      });
  }

  /** Acts on a change in the record, in the workers or in the term. */
  review(): void {
    this.wake?.();
    const { attempt } = this;
    const { state, stopping, draining, run, spec } = this.file.record;
    if (!attempt || !this.live) return;
    const available = this.roster.loads(run);
    if (state !== "running" || this.term.signal.aborted) attempt.end("abandoned");
    else if (draining) attempt.drain();
    else if (stopping || spec.parallelism !== this.live.parallelism) attempt.halt();
    if (this.workers.some((worker) => !available.has(worker))) attempt.halt();
  }

  /** True from when the job is told to halt until it is placed again. */
  get moving(): boolean {
    return this.attempt?.halting === true && this.file.record.state === "running";
  }

  /** Moves the job at a checkpoint, if there is a better place for it. */
  rebalance(): boolean {
    const better =
      this.live &&
      this.attempt?.started &&
      couldBeBetter(this.live.plan, this.workers, this.roster.loads(this.file.record.run));
    if (better) this.attempt?.halt();
    return better === true;
  }

  /** Changes a job that is under way. */
  async ask(change: Partial<JobRecord>): Promise<void> {
    await this.file.update((record) => (record.state === "running" ? { ...record, ...change } : undefined));
    this.review();
  }

  async rescale(parallelism: number): Promise<void> {
    checkParallelism(parallelism);
    const { state, name, spec } = this.file.record;
    if (state !== "running")
      throw new UsageError(`${JSON.stringify(name)} is ${state}; submit it with --parallelism instead`);
    await this.ask({ spec: { ...spec, parallelism } });
  }

  /** Asks for a checkpoint, and returns the least number it can have. */
  checkpoint(): number {
    return this.live && this.attempt ? this.attempt.checkpoint() : this.file.record.lastCheckpoint;
  }

  pin(least: number): SettledCheckpoint | undefined {
    const pinned = this.archive.pin(least);
    // The attempt that was asked for the checkpoint may have failed since.
    if (!pinned && this.file.record.lastCheckpoint < least) this.checkpoint();
    return pinned;
  }

  /** A job that has ended takes no more checkpoints, yet pins run out, and a worker that was paused may still write. */
  tidy(): void {
    if (this.file.record.state !== "running") void this.archive.sweep();
  }

  status(): JobStatus {
    const { attempt, workers, archive } = this;
    return statusOf(this.file.record, {
      attempt,
      live: this.live !== undefined,
      workers,
      checkpoints: archive.history,
      monitor: this.monitor,
      staffed: this.roster.loads(this.file.record.run).size > 0,
      now: this.term.clock.now(),
    });
  }

  private async run(): Promise<void> {
    const { file, roster, archive, term } = this;
    while (file.record.state === "running" && !term.signal.aborted) {
      const { stopping, draining, run } = file.record;
      const staffed = roster.loads(run).size > 0;
      // A job that is to stop is started only to commit what its last checkpoint holds.
      if (stopping && !draining && (!staffed || archive.newest()?.settled !== false)) await this.end("stopped");
      else if (!staffed) await this.pause();
      else {
        const begun = await file.update((record) =>
          record.state === "running" ? { ...record, attempt: record.attempt + 1 } : undefined,
        );
        if (!begun || roster.loads(run).size === 0) continue;
        const outcome = await this.runAttempt();
        if (outcome === "finished") await this.end("finished");
        else if (typeof outcome === "object") await this.recover(outcome);
      }
    }
    await archive.sweep(true);
  }

  private async runAttempt(): Promise<Outcome> {
    const { term, archive } = this;
    const { name, run, origin, spec, lastCheckpoint, attempt: number } = this.file.record;
    const { bundle, options, parallelism, onBadRecord, metrics, directory, topology } = spec;
    const job: JobInfo = { name, run, attempt: number, directory, origin };
    const plan = planOf(topology, parallelism);
    const { workers, shares: placement } = place(plan, this.roster.loads(run));
    const restore = archive.newest();
    const beganAt = term.clock.elapsed();
    this.monitor.restart(plan);
    const attempt = new Attempt(term, {
      job,
      monitor: this.monitor,
      shares: workers.length,
      firstCheckpoint: lastCheckpoint + 1,
      intervalMs: spec.checkpointIntervalMs,
      store: (saved, began) => archive.add(job, saved, began),
      settled: (checkpoint) => {
        archive.settled = checkpoint;
        this.restarts.progressed(term.clock.elapsed() - beganAt);
      },
    });
    const fingerprint = fingerprintOf(topology);
    const common = {
      job,
      placement,
      bundle,
      options,
      fingerprint,
      parallelism,
      onBadRecord,
      metrics,
      restore,
      timing: term.timing,
    };
    const releases = workers.map((worker, share) =>
      this.roster.engage(worker, { ...common, share }, (failure) => attempt.end(failure)),
    );
    this.attempt = attempt;
    this.workers = workers;
    this.live = { plan, parallelism };
    const from = restore ? `from checkpoint ${restore.id}` : "from the beginning";
    this.say("info", `attempt ${number} starts ${from}, at parallelism ${parallelism} on ${workers.length} worker(s)`);
    this.review();

    const outcome = await attempt.outcome;
    this.live = undefined;
    for (const release of releases) release();
    return outcome;
  }

  private async recover(failure: Failure): Promise<void> {
    const { file, archive, term } = this;
    const damaged = failure.kind === "damage";
    const message = damaged ? `checkpoint ${archive.newest()?.id} is damaged: ${failure.message}` : failure.message;
    const delayMs = !damaged ? this.restarts.delayAfter(failure) : (await archive.fallBack()) ? 0 : undefined;
    if (delayMs === undefined) {
      const why =
        file.record.checkpoints.length > 1 ? "Going back further would repeat output" : "There is none before it";
      return this.end("failed", damaged ? `${message}\n${why}. Start from a savepoint, or afresh.` : message);
    }
    const entry = { at: term.clock.now(), attempt: file.record.attempt, message };
    await file.update((record) => ({ ...record, failures: [...record.failures, entry].slice(-FAILURES_KEPT) }));
    this.say("error", `restarting: ${message}`);
    const until = term.clock.elapsed() + delayMs;
    while (term.clock.elapsed() < until && file.record.state === "running" && !term.signal.aborted) {
      await this.pause(until - term.clock.elapsed());
    }
  }

  private async end(state: JobRecord["state"], error?: string): Promise<void> {
    const endedAt = this.term.clock.now();
    const change = { state, error, endedAt, stopping: undefined, lastSettled: this.archive.settled };
    const ended = await this.file.update((record) =>
      record.state === "running" ? { ...record, ...change } : undefined,
    );
    if (ended) this.say(error ? "error" : "info", error ? `failed: ${error}` : state);
  }

  /** Waits for `review`, or for a time. */
  private pause(limitMs = 1000): Promise<void> {
    return new Promise((done) => {
      const cancel = this.term.clock.after(Math.max(1, limitMs), done);
      this.wake = () => {
        cancel();
        done();
      };
    });
  }

  private say(kind: "info" | "error", text: string): void {
    const { record } = this.file;
    this.term.log(kind, text, { job: record.name });
    this.term.output(record, { at: this.term.clock.now(), kind, text }).catch(() => {});
  }
}
