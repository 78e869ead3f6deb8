// A savepoint is a settled checkpoint copied into a folder. docs/formats.md describes it.
import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { DamageError, messageOf, UsageError } from "../errors.js";
import type { SettledCheckpoint } from "../protocol/commands.js";
import { type BlobRef, getBlob, putBlob, type Shelf } from "./blob.js";
import { getManifest, isBlob, type Piece, putManifest, type SavedStep, type SavedSubtask } from "./manifest.js";

const VERSION = 1;
const INDEX = "savepoint.json";

interface Index extends SettledCheckpoint {
  readonly version: number;
  readonly job: string;
}

export async function prepareSavepointFolder(folder: string): Promise<void> {
  const names = await mkdir(folder, { recursive: true })
    .then(() => readdir(folder))
    .catch((thrown) => {
      throw new UsageError(`cannot write a savepoint to ${folder}: ${messageOf(thrown)}`);
    });
  if (names.length > 0) throw new UsageError(`${folder} is not empty; give a new folder for the savepoint`);
}

/** The index is written last, so a folder that has one is whole. */
export async function writeSavepoint(
  store: Shelf,
  job: string,
  from: SettledCheckpoint,
  folder: string,
): Promise<void> {
  const manifest = await copyCheckpoint(store, from.manifest, shelfIn(folder), "blob");
  const index: Index = { version: VERSION, job, run: from.run, checkpoint: from.checkpoint, manifest };
  await writeFile(join(folder, INDEX), `${JSON.stringify(index, null, 2)}\n`, { flush: true });
}

/** Checks a savepoint and copies it into the store, under `prefix`. */
export async function uploadSavepoint(folder: string, store: Shelf, prefix: string): Promise<SettledCheckpoint> {
  const { run, checkpoint, manifest } = await readIndex(folder);
  try {
    return { run, checkpoint, manifest: await copyCheckpoint(shelfIn(folder), manifest, store, prefix) };
  } catch (thrown) {
    throw thrown instanceof DamageError
      ? new UsageError(`the savepoint ${folder} is damaged: ${thrown.message}`)
      : thrown;
  }
}

async function readIndex(folder: string): Promise<Index> {
  let index: Partial<Index> | null;
  try {
    index = JSON.parse(await readFile(join(folder, INDEX), "utf8"));
  } catch (thrown) {
    throw new UsageError(`${folder} is not a whole savepoint: cannot read its ${INDEX} (${messageOf(thrown)})`);
  }
  if (typeof index?.version === "number" && index.version > VERSION) {
    throw new UsageError(
      `the savepoint ${folder} has format ${index.version}, from a newer Millrace; upgrade this one`,
    );
  }
  const whole = index?.version === VERSION && typeof index.run === "string" && Number.isSafeInteger(index.checkpoint);
  if (whole && typeof index?.manifest?.name === "string") return index as Index;
  throw new UsageError(`the savepoint ${folder} is damaged: ${INDEX} lacks some of its fields`);
}

/** Leaves out what the sinks held, which has been committed. */
async function copyCheckpoint(from: Shelf, ref: BlobRef, to: Shelf, prefix: string): Promise<BlobRef> {
  const manifest = await getManifest(from, ref);
  let copies = 0;
  const copy = async (piece: Piece): Promise<Piece> =>
    isBlob(piece) ? putBlob(to, `${prefix}.${copies++}`, await getBlob(from, piece)) : piece;
  const steps: SavedStep[] = [];
  for (const step of manifest.steps) {
    const subtasks: SavedSubtask[] = [];
    for (const saved of step.subtasks) {
      const keyed: Piece[] = [];
      for (const piece of saved.keyed) keyed.push(await copy(piece));
      subtasks.push({
        ...saved,
        keyed,
        state: saved.state && step.kind !== "sink" ? await copy(saved.state) : undefined,
      });
    }
    steps.push({ ...step, subtasks });
  }
  return putManifest(to, `${prefix}.manifest`, { ...manifest, steps });
}

function shelfIn(folder: string): Shelf {
  return {
    writeBlob: (name, bytes) => writeFile(join(folder, name), bytes, { flush: true }),
    async readBlob(name, length) {
      const bytes = await readFile(join(folder, basename(name))).catch((thrown) => {
        if (thrown.code !== "ENOENT") throw new UsageError(`cannot read the savepoint: ${messageOf(thrown)}`);
      });
      return bytes?.length === length ? bytes : undefined;
    },
  };
}
