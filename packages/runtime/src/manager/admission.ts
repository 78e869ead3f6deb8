import type { BlobRef } from "../checkpoint/blob.js";
import { getManifest, orphansOf } from "../checkpoint/manifest.js";
import { DamageError, UsageError } from "../errors.js";
import type { Submission } from "../protocol/commands.js";
import { type JobRecord, RECORD_VERSION } from "./record.js";
import type { Term } from "./term.js";

/** The record of a run that starts from the beginning, or from a savepoint. */
export async function newRun(term: Term, submission: Submission): Promise<JobRecord> {
  const { name, run, spec, savepoint } = submission;
  if (savepoint) await checkFit(term, submission, savepoint.manifest, true);
  const now = term.clock.now();
  const id = savepoint?.checkpoint ?? 0;
  const unmeasured = { completedAt: now, durationMs: 0, pauseMs: 0, bytes: 0, writtenBytes: 0 };
  return {
    version: RECORD_VERSION,
    epoch: term.epoch,
    name,
    run,
    spec,
    origin: savepoint && { run: savepoint.run, checkpoint: id },
    state: "running",
    attempt: 0,
    checkpoints: savepoint ? [{ id, manifest: savepoint.manifest, ...unmeasured }] : [],
    lastCheckpoint: id,
    lastOutput: id,
    lastSettled: id,
    counts: [],
    failures: [],
    submittedAt: now,
  };
}

/** The record of a run that goes on from its last checkpoint, perhaps with edited code. */
export async function resumedRun(term: Term, submission: Submission, before: JobRecord): Promise<JobRecord> {
  // A damaged checkpoint is left to the attempt, which knows whether it can fall back.
  for (const { manifest } of before.checkpoints.toReversed()) {
    try {
      await checkFit(term, submission, manifest, before.lastSettled >= before.lastOutput);
      break;
    } catch (thrown) {
      if (!(thrown instanceof DamageError)) throw thrown;
    }
  }
  const cleared = { stopping: undefined, endedAt: undefined, error: undefined, failures: [] };
  return { ...before, ...cleared, spec: submission.spec, state: "running", submittedAt: term.clock.now() };
}

async function checkFit(
  term: Term,
  { spec, dropState }: Submission,
  manifest: BlobRef,
  settled: boolean,
): Promise<void> {
  const orphans = orphansOf(await getManifest(term.store, manifest), spec.topology, settled);
  if (orphans.length === 0 || dropState) return;
  throw new UsageError(
    [
      "the job has changed, and this saved state would be lost:",
      ...orphans.map((orphan) => `  ${orphan}`),
      "Give the step its old id with .uid(), or go on without that state with --drop-state, or start again with --fresh.",
    ].join("\n"),
  );
}
