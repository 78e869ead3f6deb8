import { KEY_GROUPS } from "../key/key-group.js";
import type { Ports } from "../ports/ports.js";
import type { Assignment, SavedShare } from "../protocol/messages.js";
import type { Chain } from "../task/chain.js";
import type { Station } from "../task/station.js";
import { putBlob, stateBlobName } from "./blob.js";
import { isBlob, type Piece } from "./manifest.js";
import { joinSections } from "./sections.js";

const INLINE_BYTES = 4096;
/** All the pieces that a share leaves in the manifest must fit in one report. */
const INLINE_BUDGET_BYTES = 256 * 1024;
/** A restore reads a full snapshot and at most this many increments. */
const MAX_INCREMENTS = 8;

/** A station's keyed state as the store has it: a full snapshot, and the key groups that changed since. */
interface Lineage {
  readonly pieces: readonly Piece[];
  readonly fullBytes: number;
  readonly increments: number;
}

/**
 * Writes one share's part of each checkpoint. A checkpoint that fails ends the attempt, so every one before
 * the current is durable and may be built upon. An attempt's first is full, and owes nothing to older blobs.
 */
export class Saver {
  private readonly lineages = new Map<Station, Lineage>();
  private subtasks: SavedShare["subtasks"][number][] = [];
  private chainsSaved = 0;
  private blobs = 0;
  private inlineBytes = 0;
  private writtenBytes = 0;
  private pauseMs = 0;

  constructor(
    private readonly ports: Ports,
    private readonly assignment: Assignment,
    private readonly chains: number,
  ) {}

  /** Captures a chain before it returns, and stores it meanwhile. For the share's last chain, resolves with the whole. */
  async save(chain: Chain, checkpoint: number): Promise<SavedShare | undefined> {
    const began = this.ports.clock.elapsed();
    const snapshots = chain.snapshot(checkpoint);
    const saving = chain.stations.map(async (station, index) => {
      const stateEntries = station.keyed.size;
      const [keyed, { watermark, totals, state }] = await Promise.all([
        this.saveKeyed(station, checkpoint),
        snapshots[index],
      ]);
      const saved = {
        watermark,
        totals,
        state: state && (await this.put(state, checkpoint, true)),
        keyed,
        stateEntries,
      };
      this.subtasks.push({ step: station.id, subtask: station.subtask, saved });
    });
    this.pauseMs = Math.max(this.pauseMs, this.ports.clock.elapsed() - began);
    await Promise.all(saving);
    if (++this.chainsSaved < this.chains) return undefined;

    const { subtasks, pauseMs, writtenBytes } = this;
    this.subtasks = [];
    this.chainsSaved = this.inlineBytes = this.writtenBytes = this.pauseMs = 0;
    return { checkpoint, subtasks, pauseMs, writtenBytes };
  }

  private async saveKeyed(station: Station, checkpoint: number): Promise<readonly Piece[]> {
    if (station.keyed.size === 0) {
      this.lineages.delete(station);
      return [];
    }
    const before = this.lineages.get(station);
    const base = before && worthExtending(before, station) ? before : undefined;
    if (base && station.keyed.changedGroups === 0) return base.pieces;
    const sections = await station.awaited(() => station.keyed.save(base ? "changed" : "all"));
    const pieces = [...(base?.pieces ?? [])];
    for (const bytes of joinSections(sections)) pieces.push(await this.put(bytes, checkpoint, !base));
    this.lineages.set(station, {
      pieces,
      fullBytes: base?.fullBytes ?? bytesOf(pieces),
      increments: base ? base.increments + 1 : 0,
    });
    return pieces;
  }

  private async put(bytes: Uint8Array, checkpoint: number, mayInline: boolean): Promise<Piece> {
    this.writtenBytes += bytes.length;
    if (mayInline && bytes.length <= INLINE_BYTES && this.inlineBytes < INLINE_BUDGET_BYTES) {
      this.inlineBytes += bytes.length;
      return bytes;
    }
    const { job, share } = this.assignment;
    return putBlob(this.ports.store, stateBlobName(job, checkpoint, `${share}-${this.blobs++}`), bytes);
  }
}

function worthExtending({ pieces, fullBytes, increments }: Lineage, { keyed, parallelism }: Station): boolean {
  if (!pieces.every(isBlob)) return false;
  if (keyed.changedGroups === 0) return true;
  const mostChanged = keyed.changedGroups > (0.75 * KEY_GROUPS) / parallelism;
  return !mostChanged && increments < MAX_INCREMENTS && bytesOf(pieces) < 2 * fullBytes;
}

export function bytesOf(pieces: readonly Piece[]): number {
  return pieces.reduce((total, piece) => total + piece.length, 0);
}
