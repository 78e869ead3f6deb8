import { type BlobRef, stateBlobName } from "../checkpoint/blob.js";
import {
  assembleManifest,
  carriesOutput,
  getManifest,
  isBlob,
  type Manifest,
  piecesOf,
  putManifest,
} from "../checkpoint/manifest.js";
import { bytesOf } from "../checkpoint/saver.js";
import { DamageError, UsageError } from "../errors.js";
import type { JobInfo } from "../operator/operator.js";
import type { SettledCheckpoint } from "../protocol/commands.js";
import type { SavedShare } from "../protocol/messages.js";
import type { CheckpointStatus } from "../protocol/status.js";
import { countsOf } from "./job-status.js";
import type { JobRecord } from "./record.js";
import type { RecordFile } from "./record-file.js";
import type { Term } from "./term.js";

const CHECKPOINTS_KEPT = 3;
const CHECKPOINTS_SHOWN = 30;
/** How long a checkpoint is kept for a client that is copying it into a savepoint. */
const PIN_MS = 600_000;
const SWEEP_EVERY_MS = 1000;

/** The checkpoints of one run: makes them durable, says which to restore, and removes what none of them needs. */
export class Archive {
  readonly history: CheckpointStatus[];
  /** The newest checkpoint whose commits are known to be done. The record learns of it at its next write. */
  settled: number;
  private pins: { readonly manifest: BlobRef; readonly until: number }[] = [];
  /** The blobs that each manifest names. */
  private contents = new Map<string, string[]>();
  private sweeping: Promise<void> | undefined;
  private sweptAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly term: Term,
    private readonly file: RecordFile,
  ) {
    this.history = file.record.checkpoints.map(({ manifest, ...status }) => status);
    this.settled = file.record.lastSettled;
  }

  /** The checkpoint to restore, and whether all its output is known to be committed. */
  newest(): { id: number; manifest: BlobRef; settled: boolean } | undefined {
    const { checkpoints, lastOutput } = this.file.record;
    const newest = checkpoints.at(-1);
    return newest && { id: newest.id, manifest: newest.manifest, settled: this.settled >= lastOutput };
  }

  async add(job: JobInfo, shares: readonly SavedShare[], beganAt: number): Promise<void> {
    const { store, clock } = this.term;
    const [{ checkpoint: id }] = shares;
    const manifest = assembleManifest(this.file.record.spec.topology, shares);
    const ref = await putManifest(store, stateBlobName(job, id, "manifest"), manifest);
    const status: CheckpointStatus = {
      id,
      completedAt: clock.now(),
      durationMs: Math.round(clock.elapsed() - beganAt),
      pauseMs: Math.round(Math.max(...shares.map((share) => share.pauseMs))),
      bytes: bytesOf(piecesOf(manifest)),
      writtenBytes: shares.reduce((total, share) => total + share.writtenBytes, 0),
    };
    const added = await this.file.update((record) =>
      // An attempt that has been replaced must not add to what its successor restored.
      record.run !== job.run || record.attempt !== job.attempt || record.state !== "running"
        ? undefined
        : {
            ...record,
            checkpoints: [...record.checkpoints, { ...status, manifest: ref }].slice(-CHECKPOINTS_KEPT),
            lastCheckpoint: id,
            lastOutput: carriesOutput(manifest) ? id : record.lastOutput,
            lastSettled: this.settled,
            counts: manifest.steps.map((step) => [step.id, countsOf(step.subtasks)]),
          },
    );
    if (!added) return;
    this.contents.set(ref.name, blobsOf(manifest));
    if (this.history.push(status) > CHECKPOINTS_SHOWN) this.history.shift();
    if (clock.elapsed() - this.sweptAt >= SWEEP_EVERY_MS) void this.sweep();
  }

  /** Forgets the newest checkpoint, which is damaged, if the one before can be restored without repeating output. */
  fallBack(): Promise<boolean> {
    return this.file.update((record) => {
      const checkpoints = record.checkpoints.slice(0, -1);
      return (checkpoints.at(-1)?.id ?? -1) >= record.lastOutput ? { ...record, checkpoints } : undefined;
    });
  }

  pin(least: number): SettledCheckpoint | undefined {
    const { checkpoints, run, name, state } = this.file.record;
    const newest = this.newest();
    const chosen = checkpoints.findLast(({ id }) => newest?.settled || id <= this.settled);
    if (state !== "running" && !newest?.settled) {
      const why = newest ? "some of its output may not be committed; resume it first" : "it has no checkpoint";
      throw new UsageError(`cannot take a savepoint of ${JSON.stringify(name)}: ${why}`);
    }
    if (!chosen || (chosen.id < least && state === "running")) return undefined;
    const others = this.pins.filter(({ manifest }) => manifest.name !== chosen.manifest.name);
    this.pins = [...others, { manifest: chosen.manifest, until: this.term.clock.elapsed() + PIN_MS }];
    return { run, checkpoint: chosen.id, manifest: chosen.manifest };
  }

  /** Removes old checkpoints, and what failed ones left. What it cannot remove now, a later sweep will. */
  async sweep(last = false): Promise<void> {
    if (last) await this.sweeping;
    this.sweptAt = this.term.clock.elapsed();
    this.sweeping ??= this.removeUnused(this.file.record)
      .catch(() => {})
      .finally(() => {
        this.sweeping = undefined;
      });
    return this.sweeping;
  }

  private async removeUnused({ run, attempt, lastCheckpoint, checkpoints, state }: JobRecord): Promise<void> {
    const { store, clock, signal } = this.term;
    this.pins = this.pins.filter(({ until }) => until > clock.elapsed());
    const kept = new Map<string, string[]>();
    for (const { manifest } of [...checkpoints, ...this.pins]) {
      kept.set(manifest.name, this.contents.get(manifest.name) ?? (await this.read(manifest)));
    }
    this.contents = kept;
    const used = new Set([...kept].flat(2));
    for (const name of await store.blobs(`state.${run}`)) {
      // Whatever is newer than the record we hold may be in use, by this manager or by one that has replaced it.
      const [itsAttempt, itsCheckpoint] = name.split(".").slice(2).map(Number);
      const past =
        itsAttempt < attempt || (itsAttempt === attempt && (itsCheckpoint <= lastCheckpoint || state !== "running"));
      if (past && !used.has(name) && !signal.aborted) await store.deleteBlob(name);
    }
  }

  private async read(manifest: BlobRef): Promise<string[]> {
    try {
      return blobsOf(await getManifest(this.term.store, manifest));
    } catch (thrown) {
      if (thrown instanceof DamageError) return [];
      throw thrown;
    }
  }
}

function blobsOf(manifest: Manifest): string[] {
  return piecesOf(manifest)
    .filter(isBlob)
    .map((blob) => blob.name);
}
