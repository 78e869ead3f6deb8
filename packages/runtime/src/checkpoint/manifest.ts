// The stored form of a checkpoint. docs/formats.md describes it.
import { FatalError } from "../errors.js";
import type { Topology } from "../graph/topology.js";
import type { SavedShare } from "../protocol/messages.js";
import type { Totals } from "../task/station.js";
import { packValue, unpackValue } from "../value/pack.js";
import { type BlobRef, getBlob, putBlob, type Shelf } from "./blob.js";

const VERSION = 1;

export interface Manifest {
  readonly version: number;
  readonly steps: readonly SavedStep[];
}

export interface SavedStep {
  readonly id: string;
  readonly name: string;
  readonly kind: "source" | "operator" | "sink";
  readonly layout?: string;
  readonly subtasks: readonly SavedSubtask[];
}

export interface SavedSubtask {
  readonly watermark: number;
  readonly totals: Totals;
  /** What the operator's `snapshot` returned. */
  readonly state?: Piece;
  /** Sections of keyed state, oldest first. A key group's newest section is the one that counts. */
  readonly keyed: readonly Piece[];
  readonly stateEntries: number;
}

/** Small pieces lie in the manifest itself, so a job with little state writes one blob for a checkpoint. */
export type Piece = BlobRef | Uint8Array;

export function assembleManifest(topology: Topology, shares: readonly SavedShare[]): Manifest {
  const steps = topology.map(({ id, name, kind, layout }) => ({ id, name, kind, layout, subtasks: [] }));
  const subtasksOf = new Map<string, SavedSubtask[]>(steps.map((step) => [step.id, step.subtasks]));
  for (const share of shares)
    for (const { step, subtask, saved } of share.subtasks) subtasksOf.get(step)![subtask] = saved;
  return { version: VERSION, steps };
}

export function putManifest(shelf: Shelf, name: string, manifest: Manifest): Promise<BlobRef> {
  return putBlob(shelf, name, packValue(manifest));
}

export async function getManifest(shelf: Shelf, ref: BlobRef): Promise<Manifest> {
  const manifest = unpackValue(await getBlob(shelf, ref)) as Manifest;
  if (manifest.version === VERSION) return manifest;
  throw new FatalError(`the checkpoint has format ${manifest.version}, from a newer Millrace; upgrade this one`);
}

export function piecesOf(manifest: Manifest): Piece[] {
  return manifest.steps.flatMap((step) =>
    step.subtasks.flatMap(({ state, keyed }) => (state ? [state, ...keyed] : keyed)),
  );
}

export function isBlob(piece: Piece): piece is BlobRef {
  return !(piece instanceof Uint8Array);
}

/** True if a sink has output in the checkpoint, which becomes visible once the checkpoint is durable. */
export function carriesOutput(manifest: Manifest): boolean {
  return manifest.steps.some((step) => step.kind === "sink" && step.subtasks.some(({ state }) => state));
}

/** The saved step that a step of the job may take its state from. */
export function savedStepFor(manifest: Manifest, step: { id: string; layout?: string }): SavedStep | undefined {
  return manifest.steps.find(({ id, layout }) => id === step.id && layout === step.layout);
}

/** Says, for each saved state that no step of the job would take, why not. */
export function orphansOf(manifest: Manifest, topology: Topology, settled: boolean): string[] {
  return manifest.steps.flatMap((saved) => {
    const holdsState = saved.subtasks.some(({ state, stateEntries }) => state || stateEntries > 0);
    const step = topology.find(({ id }) => id === saved.id);
    if (!holdsState || (saved.kind === "sink" && settled) || (step && step.layout === saved.layout)) return [];
    const why = step
      ? `it was "${saved.layout}" and is now ${step.layout ? `"${step.layout}"` : "stateless"}`
      : `no step has the id ${JSON.stringify(saved.id)}`;
    return [`${saved.name}: ${why}`];
  });
}
