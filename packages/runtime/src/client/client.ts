import { prepareSavepointFolder, writeSavepoint } from "../checkpoint/savepoint.js";
import { ClusterError, DamageError, UsageError } from "../errors.js";
import { readJobLog } from "../manager/job-log.js";
import { sleep } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import { NoAnswerError } from "../ports/transport.js";
import type { CommandAnswer, CommandRequest, Commands, SettledCheckpoint } from "../protocol/commands.js";
import { hasEnded, type JobStatus, type LogEntry } from "../protocol/status.js";
import { COMMANDS } from "../protocol/subjects.js";
import { ask } from "../protocol/wire.js";
import { type PreparedJob, upload } from "./submission.js";

export interface ClientSettings {
  /** How long to go on asking while no manager answers. The default outlasts a change of leader. */
  readonly patienceMs?: number;
  /** How often to ask how a job stands, when waiting for it. */
  readonly pollMs?: number;
}

const REQUEST_TIMEOUT_MS = 3000;
const RETRY_MS = 100;
const SAVEPOINT_LIMIT_MS = 600_000;

/** Speaks to whichever manager leads. A command that is refused throws a UsageError. */
export class Client {
  private readonly patienceMs: number;
  private readonly pollMs: number;

  constructor(
    private readonly ports: Ports,
    settings: ClientSettings = {},
  ) {
    this.patienceMs = settings.patienceMs ?? 20_000;
    this.pollMs = settings.pollMs ?? 100;
  }

  async call<Name extends keyof Commands>(
    command: Name,
    ...parameters: Parameters<Commands[Name]>
  ): Promise<Awaited<ReturnType<Commands[Name]>>> {
    const { transport, clock } = this.ports;
    // Counted in tries, so that a client that was itself paused does not give up on waking.
    for (let waitedMs = 0; ; waitedMs += RETRY_MS) {
      let reason: string;
      try {
        const request: CommandRequest = { command, parameters };
        const answer = await ask<CommandRequest, CommandAnswer>(transport, COMMANDS, request, REQUEST_TIMEOUT_MS);
        if (answer.kind === "done") return answer.result as Awaited<ReturnType<Commands[Name]>>;
        if (answer.kind === "refused") throw new UsageError(answer.message);
        reason = answer.message;
      } catch (thrown) {
        if (!(thrown instanceof NoAnswerError)) throw thrown;
        if (thrown.why === "timeout") waitedMs += REQUEST_TIMEOUT_MS;
        reason = 'no manager answers; start one with "millrace manager" or "millrace cluster"';
      }
      if (waitedMs >= this.patienceMs) throw new ClusterError(reason);
      await sleep(clock, RETRY_MS);
    }
  }

  /** `id` is unique to this submission, and becomes the run's if it is a new one. */
  async submit(job: PreparedJob, bundle: Uint8Array, id: string): ReturnType<Commands["submit"]> {
    // The manager makes the store's streams, so it must be there before anything is uploaded.
    await this.call("workers");
    return this.call("submit", await upload(this.ports, job, bundle, id));
  }

  async untilWorkers(count: number): Promise<void> {
    while ((await this.call("workers")).length < count) await sleep(this.ports.clock, this.pollMs / 5);
  }

  /** Resolves with the first status that passes `test`, or with that of the ended job. */
  async until(name: string, test: (status: JobStatus) => boolean = hasEnded): Promise<JobStatus> {
    for (; ; await sleep(this.ports.clock, this.pollMs)) {
      const status = await this.call("status", name);
      if (test(status) || hasEnded(status)) return status;
    }
  }

  /** Takes a checkpoint, or the last one of a job that has ended, and copies it into a new folder. Returns its number. */
  async savepoint(name: string, folder: string): Promise<number> {
    await this.call("status", name);
    await prepareSavepointFolder(folder);
    const pinned = await this.settledCheckpoint(name);
    try {
      await writeSavepoint(this.ports.store, name, pinned, folder);
    } catch (thrown) {
      if (!(thrown instanceof DamageError)) throw thrown;
      throw new ClusterError(
        `checkpoint ${pinned.checkpoint} could not be copied (${thrown.message}); remove ${folder} and try again`,
      );
    }
    return pinned.checkpoint;
  }

  /** The job's log from its oldest kept entry. With `follow`, it goes on until the job has ended. */
  async *log(name: string, follow: boolean): AsyncIterable<LogEntry> {
    let cursor = 0;
    for (let last = false; ; await sleep(this.ports.clock, this.pollMs)) {
      const status = await this.call("status", name);
      for (let before = -1; cursor !== before; ) {
        before = cursor;
        const page = await readJobLog(this.ports.store, status, cursor);
        cursor = page.cursor;
        yield* page.entries;
      }
      if (!follow || last) return;
      // The entry that says how the job ended is written just after it has.
      last = hasEnded(status);
    }
  }

  private async settledCheckpoint(name: string): Promise<SettledCheckpoint> {
    const { clock } = this.ports;
    const least = await this.call("checkpoint", name);
    for (
      const deadline = clock.elapsed() + SAVEPOINT_LIMIT_MS;
      clock.elapsed() < deadline;
      await sleep(clock, this.pollMs)
    ) {
      const pinned = await this.call("pin", name, least);
      if (pinned) return pinned;
    }
    throw new ClusterError(`no checkpoint was completed in ten minutes; "millrace status" may say why`);
  }
}
