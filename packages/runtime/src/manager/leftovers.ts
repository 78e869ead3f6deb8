import { decodeRecord, JOBS } from "./record.js";
import type { Term } from "./term.js";

/** An upload that no job names may belong to a submission that is still on its way. */
const UPLOAD_GRACE_MS = 3_600_000;

/** Removes the checkpoints of runs that were replaced, and uploads that no job needs any more. */
export async function removeLeftovers({ store, clock, signal }: Term): Promise<void> {
  // Blobs are listed before records are read. A record is written before its run's blobs, so none in use is missed.
  const states = await store.blobs("state");
  const uploads = await store.blobs("upload");
  const used = new Set<string>();
  for (const key of await store.keys(JOBS)) {
    const { run, spec, checkpoints } = decodeRecord((await store.get(key))!.value);
    used.add(`state.${run}`).add(head(spec.bundle.name, 3));
    for (const { manifest } of checkpoints) used.add(head(manifest.name, 3));
  }
  const unused = [
    ...states.filter((name) => !used.has(head(name, 2))),
    ...uploads.filter((name) => !used.has(head(name, 3)) && clock.now() - Number(name.split(".")[1]) > UPLOAD_GRACE_MS),
  ];
  for (const name of unused) if (!signal.aborted) await store.deleteBlob(name);
}

function head(name: string, tokens: number): string {
  return name.split(".", tokens).join(".");
}
