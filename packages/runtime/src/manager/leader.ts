import { ClusterError, messageOf, UsageError } from "../errors.js";
import { type Cancel, every, sleep } from "../ports/clock.js";
import type { CommandAnswer, CommandRequest, Commands, Submission } from "../protocol/commands.js";
import { COMMANDS } from "../protocol/subjects.js";
import { listen } from "../protocol/wire.js";
import { newRun, resumedRun } from "./admission.js";
import { fitted } from "./fitted.js";
import { JobMaster } from "./job-master.js";
import { removeLeftovers } from "./leftovers.js";
import { checkJobName, decodeRecord, JOBS, recordKey } from "./record.js";
import { RecordFile } from "./record-file.js";
import { Roster } from "./roster.js";
import type { Term } from "./term.js";

/** Workers tend to come in groups. Jobs are placed anew only when none has come or gone for this long. */
const SETTLE_MS = 500;
const RESCAN_MS = 10_000;
const TIDY_MS = 600_000;

/** The manager while it leads: it takes over the stored jobs, and does what clients ask. */
export class Leader {
  /** By the key of the job's record. */
  private readonly masters = new Map<string, JobMaster>();
  /** Records that this version cannot read. They are left alone. */
  private readonly unreadable = new Map<string, string>();
  private readonly roster: Roster;
  private readonly cancels: Cancel[] = [];
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly term: Term,
    /** Stored jobs that wait to be submitted again, instead of going on by themselves. */
    private readonly holdStored: boolean,
  ) {
    this.roster = new Roster(term, () => this.review());
  }

  async start(): Promise<void> {
    const { clock, transport, signal } = this.term;
    await this.adopt();
    if (signal.aborted) return;
    this.cancels.push(
      listen<CommandRequest, CommandAnswer>(
        transport,
        COMMANDS,
        (request, answer) => void this.serve(request).then((result) => answer(fitted(request, result))),
      ),
      every(clock, SETTLE_MS / 2, () => this.rebalance()),
      // A manager that had not yet noticed that it was replaced may have taken a submission.
      every(clock, RESCAN_MS, () => void this.inTurn(() => this.adopt()).catch(() => {})),
      every(clock, TIDY_MS, () => this.tidy()),
    );
    this.tidy();
  }

  /** Call when the term is over. */
  close(): void {
    for (const cancel of this.cancels) cancel();
    this.roster.close();
    this.review();
  }

  private readonly commands: Commands = {
    submit: (submission) => this.inTurn(() => this.submit(submission)),
    jobs: async () => [...this.masters.values()].map((master) => master.status()),
    workers: async () => this.roster.status(),
    status: async (name) => this.master(name).status(),
    history: async (name) => this.master(name).monitor.history,
    stop: (name, drain) => this.inTurn(() => this.master(name).ask(drain ? { draining: true } : { stopping: true })),
    cancel: (name) => this.inTurn(() => this.master(name).ask({ state: "cancelled", endedAt: this.term.clock.now() })),
    rescale: (name, parallelism) => this.inTurn(() => this.master(name).rescale(parallelism)),
    checkpoint: async (name) => this.master(name).checkpoint(),
    pin: async (name, least) => this.master(name).pin(least),
  };

  private async serve({ command, parameters }: CommandRequest): Promise<CommandAnswer> {
    const jobsKnown = this.masters.size;
    try {
      if (!Object.hasOwn(this.commands, command)) throw new UsageError("the manager is too old for this command");
      return { kind: "done", result: await Reflect.apply(this.commands[command], undefined, parameters) };
    } catch (thrown) {
      const final = !(thrown instanceof ClusterError) && (await this.isUpToDate(jobsKnown).catch(() => false));
      return { kind: final ? "refused" : "unavailable", message: messageOf(thrown) };
    }
  }

  /**
   * A client does not try again after a refusal, so none may rest on old knowledge. For a moment two managers can
   * both take commands: this one may be the one replaced, or may not have heard of a job that the other took.
   */
  private async isUpToDate(jobsKnown: number): Promise<boolean> {
    if (await this.term.replaced()) this.term.resign();
    else await this.inTurn(() => this.adopt());
    return !this.term.signal.aborted && this.masters.size === jobsKnown;
  }

  private async submit(submission: Submission): ReturnType<Commands["submit"]> {
    const { name, run, spec, fresh, savepoint } = submission;
    checkJobName(name);
    const key = recordKey(name);
    const former = this.unreadable.has(key) ? this.master(name) : this.masters.get(key);
    const before = former?.file.record;
    // The same submission again, since the answer to the first was lost.
    if (before?.spec.bundle.name === spec.bundle.name) return before.run === run ? "started" : "resumed";
    if (before?.state === "running" && former?.over) {
      throw new UsageError(`a job named ${JSON.stringify(name)} is running; stop it first, or give another --name`);
    }
    const resuming = before && !fresh && !savepoint;
    if (resuming && before.state === "finished") return "finished before";

    await former?.over;
    const record = await (resuming ? resumedRun(this.term, submission, before) : newRun(this.term, submission));
    const file = former?.file ?? new RecordFile(this.term, key, record, 0);
    let raced = false;
    await file.update((stored) => {
      raced = stored.run !== (before ?? record).run;
      return raced ? undefined : record;
    });
    if (raced) throw new ClusterError("another manager took a job of this name at the same moment");
    const master = new JobMaster(this.term, this.roster, file);
    this.masters.set(key, master);
    master.begin();
    if (before && !resuming) this.tidy();
    return resuming ? "resumed" : "started";
  }

  /** Takes over the stored jobs that this term does not know yet. */
  private async adopt(): Promise<void> {
    const { store, clock, log } = this.term;
    for (const key of await store.keys(JOBS)) {
      if (this.masters.has(key) || this.unreadable.has(key)) continue;
      const { value, revision } = (await store.get(key))!;
      let file: RecordFile;
      try {
        file = new RecordFile(this.term, key, decodeRecord(value), revision);
      } catch (thrown) {
        this.unreadable.set(key, messageOf(thrown));
        log("error", `cannot read a job's record: ${messageOf(thrown)}`, { key });
        continue;
      }
      await file.update((record) => record);
      const master = new JobMaster(this.term, this.roster, file);
      this.masters.set(key, master);
      if (!this.holdStored) master.begin(sleep(clock, SETTLE_MS));
    }
  }

  private master(name: string): JobMaster {
    const key = recordKey(name);
    const master = this.masters.get(key);
    if (master) return master;
    throw new UsageError(
      this.unreadable.get(key) ?? `there is no job named ${JSON.stringify(name)}; "millrace jobs" lists them`,
    );
  }

  /** What cannot be removed now is removed next time. */
  private tidy(): void {
    removeLeftovers(this.term).catch(() => {});
    for (const master of this.masters.values()) master.tidy();
  }

  private review(): void {
    for (const master of this.masters.values()) master.review();
  }

  /** One job at a time, so that two do not both move to the same new worker. */
  private rebalance(): void {
    const masters = [...this.masters.values()];
    if (this.term.clock.elapsed() - this.roster.changedAt < SETTLE_MS || masters.some((master) => master.moving))
      return;
    masters.some((master) => master.rebalance());
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const done = this.queue.then(work);
    this.queue = done.catch(() => {});
    return done;
  }
}
