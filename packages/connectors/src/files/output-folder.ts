// The stored form of an output folder. docs/files.md describes it.
import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readFile, rename, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { type CommitId, FatalError, type JobInfo } from "#runtime";
import { hasCode, namesIn, syncFolder } from "./disk.js";

const VERSION = 1;
const BOOKS = ".millrace";
const PART = /^part-(\d+)?/;
const STAGED = /^\.staged-(\d+)-(\d+)-\d+-(.+)$/;
const OWNER = /^owner-(\d+)$/;
const MAX_CLAIM_TRIES = 20;

interface Owner {
  readonly version: number;
  readonly run: string;
  readonly sink: string;
}

/** A folder that one sink of one run fills with parts, each exactly once. */
export class OutputFolder {
  private readonly books: string;
  /** This run's place in the line of the folder's owners. */
  private generation = 0;
  private formerRuns: readonly string[] = [];

  constructor(
    readonly path: string,
    private readonly job: JobInfo,
    private readonly sink: string,
  ) {
    this.books = join(path, BOOKS);
  }

  /** Makes the folder this run's, or throws a FatalError. Any number of subtasks and runs may race here. */
  async claim(): Promise<void> {
    await mkdir(this.books, { recursive: true });
    for (let tries = 0; tries < MAX_CLAIM_TRIES; tries++) {
      const owners = await this.owners();
      const last = owners.at(-1);
      if (last?.run === this.job.run && last.sink === this.sink) {
        this.generation = owners.length - 1;
        this.formerRuns = owners.slice(0, -1).map((owner) => owner.run);
        return;
      }
      const objection = await this.objection(owners);
      if (objection === undefined) await this.addOwner(owners.length);
      // The output that was seen may be that of a fellow subtask, which has claimed the folder meanwhile.
      else if ((await this.owners()).length === owners.length) throw this.refusal(objection);
    }
    throw this.refusal("is being claimed by other runs");
  }

  stagedName(writer: number, serial: number): string {
    return `.staged-${writer}-${this.job.attempt}-${serial}-${encodeURIComponent(this.job.run)}`;
  }

  /**
   * Renames a staged file to its part. The marker is written first and the rename decides: a file can be
   * renamed only once, whoever tries, and the marker tells a file that was published from one that was lost.
   */
  async publish(staged: string, extension: string, id: CommitId): Promise<void> {
    const markers = join(this.books, `commits-${id.writer}-${encodeURIComponent(id.run)}`);
    const marker = `${id.checkpoint}${staged}`;
    const present = existsSync(join(this.path, staged));
    const before = await namesIn(markers);
    const overtaken = before.some((name) => name !== marker && Number.parseInt(name, 10) >= id.checkpoint);
    if (overtaken || (!present && before.includes(marker))) return;
    // What a savepoint's own run had prepared belongs in that run's folder, which need not be this one.
    if (!present && id.run !== this.job.run && !this.formerRuns.includes(id.run)) return;
    if (!present) {
      throw new FatalError(
        `the output of checkpoint ${id.checkpoint} is gone: ${join(this.path, staged)} was removed, or this worker sees another disk. Give all workers the same folder, and run the job afresh`,
      );
    }
    if (existsSync(join(this.books, `owner-${this.generation + 1}`)))
      throw this.refusal("was taken over by another run");

    if (await mkdir(markers, { recursive: true })) await syncFolder(this.books);
    await writeFile(join(markers, marker), "");
    await syncFolder(markers);
    const part = join(this.path, `part-${String(id.checkpoint).padStart(10, "0")}-${id.writer}.${extension}`);
    if (existsSync(part) && existsSync(join(this.path, staged))) throw this.refusal(`already holds ${part}`);
    await rename(join(this.path, staged), part).catch((error) => {
      if (!hasCode(error, "ENOENT")) throw error;
    });
    await syncFolder(this.path);
    for (const name of before) if (name !== marker) await rm(join(markers, name), { force: true });
  }

  /** Removes what earlier attempts and former owners staged and will never publish. */
  async sweep(answersFor: (writer: number) => boolean): Promise<void> {
    for (const name of await namesIn(this.path)) {
      const [, writer, attempt, encodedRun] = STAGED.exec(name) ?? [];
      if (encodedRun === undefined || !answersFor(Number(writer))) continue;
      const isRun = (run: string): boolean => encodeURIComponent(run) === encodedRun;
      const abandoned = isRun(this.job.run) ? Number(attempt) < this.job.attempt : this.formerRuns.some(isRun);
      if (abandoned) await rm(join(this.path, name), { force: true });
    }
  }

  /** Why this run may not become the next owner, if it may not. */
  private async objection(owners: readonly Owner[]): Promise<string | undefined> {
    const { run, origin } = this.job;
    if (owners.at(-1)?.run === run) return "is the output of another sink of this job";
    if (owners.some((owner) => owner.run === run)) return "was taken over by another run";
    const parts = (await namesIn(this.path)).flatMap((name) => (PART.test(name) ? [Number(PART.exec(name)![1])] : []));
    // Markers count too, since a consumer may have taken the parts away.
    const markers = (await namesIn(this.books)).filter((name) => name.startsWith("commits-"));
    const marked = (await Promise.all(markers.map((name) => namesIn(join(this.books, name))))).flat();
    const checkpoints = [...parts, ...marked.map((name) => Number.parseInt(name, 10))];
    if (checkpoints.length === 0) return undefined;
    if (!origin || !owners.some((owner) => owner.run === origin.run)) return "holds the output of another run";
    const carriesOn = checkpoints.every((checkpoint) => checkpoint <= origin.checkpoint);
    return carriesOn ? undefined : "holds output from after the savepoint, which this run would repeat";
  }

  private async owners(): Promise<Owner[]> {
    const count = (await namesIn(this.books)).filter((name) => OWNER.test(name)).length;
    return Promise.all(Array.from({ length: count }, (_, generation) => this.owner(generation)));
  }

  private async owner(generation: number): Promise<Owner> {
    const text = await readFile(join(this.books, `owner-${generation}`, "owner.json"), "utf8");
    try {
      const owner = JSON.parse(text) as Owner;
      if (owner.version === VERSION) return owner;
    } catch {
      throw this.refusal(`has damaged files in ${BOOKS}`);
    }
    throw this.refusal("was written by another version of Millrace");
  }

  /** Renaming a folder onto one that is not empty fails, so one of several racers wins. */
  private async addOwner(generation: number): Promise<void> {
    const draft = join(this.books, `draft-${randomUUID()}`);
    await mkdir(draft);
    const owner: Owner = { version: VERSION, run: this.job.run, sink: this.sink };
    await writeFile(join(draft, "owner.json"), JSON.stringify(owner), { flush: true });
    await syncFolder(draft);
    await rename(draft, join(this.books, `owner-${generation}`)).catch(async (error) => {
      if (!hasCode(error, "ENOTEMPTY", "EEXIST", "EPERM")) throw error;
      await rm(draft, { recursive: true });
    });
    await syncFolder(this.books);
  }

  private refusal(objection: string): FatalError {
    return new FatalError(`${this.path} ${objection}; choose another folder, or delete this one whole`);
  }
}
