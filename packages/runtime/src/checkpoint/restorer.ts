import type { Step } from "../graph/topology.js";
import { KEY_GROUPS, ownerOf } from "../key/key-group.js";
import type { Section } from "../state/keyed-state.js";
import type { StationSpec } from "../task/station.js";
import { getBlob, type Shelf } from "./blob.js";
import { isBlob, type Manifest, type Piece, type SavedStep, savedStepFor } from "./manifest.js";
import { splitSections } from "./sections.js";

/** Reads what a share's subtasks need of a checkpoint, whatever parallelism it was taken at. */
export class Restorer {
  private readonly blobs = new Map<string, Promise<Uint8Array>>();

  constructor(
    private readonly shelf: Shelf,
    private readonly manifest: Manifest,
    /** True if the checkpoint's output is known to be committed, so that sinks need not do it again. */
    private readonly settled: boolean,
  ) {}

  async restore(step: Step, subtask: number, parallelism: number): Promise<StationSpec["restore"]> {
    const saved = savedStepFor(this.manifest, step);
    if (!saved) return undefined;
    const subtasks = [];
    for (const { watermark, totals, state } of saved.subtasks) {
      const wanted = state && !(saved.kind === "sink" && this.settled);
      subtasks.push({ watermark, totals, state: wanted ? await this.read(state) : undefined });
    }
    return { subtasks, sections: await this.sections(saved, subtask, parallelism) };
  }

  private async sections(saved: SavedStep, subtask: number, parallelism: number): Promise<Section[]> {
    const formerOwners = new Set<number>();
    for (let group = 0; group < KEY_GROUPS; group++) {
      if (ownerOf(group, parallelism) === subtask) formerOwners.add(ownerOf(group, saved.subtasks.length));
    }
    const newest = new Map<number, Section>();
    for (const owner of formerOwners) {
      for (const piece of saved.subtasks[owner].keyed) {
        for (const section of splitSections(await this.read(piece))) {
          if (ownerOf(section.group, parallelism) === subtask) newest.set(section.group, section);
        }
      }
    }
    return [...newest.values()];
  }

  private async read(piece: Piece): Promise<Uint8Array> {
    if (!isBlob(piece)) return piece;
    if (!this.blobs.has(piece.name)) this.blobs.set(piece.name, getBlob(this.shelf, piece));
    return this.blobs.get(piece.name)!;
  }
}
