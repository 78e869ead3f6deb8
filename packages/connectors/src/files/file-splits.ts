import { createHash } from "node:crypto";
import { stat } from "node:fs/promises";
import { resolve } from "node:path";
import { type Chunk, FatalError, hashKey, type Split, type SplitReader, type SubtaskContext } from "#runtime";
import { BadValue } from "../format/bad-value.js";
import { Boundaries } from "./boundaries.js";
import { readBlock, seekable } from "./content.js";
import { explained } from "./disk.js";
import { type Layout, layoutOf } from "./layout.js";
import type { ListedFile } from "./listing.js";
import type { FileOptions } from "./options.js";
import { type Place, SectionReader } from "./section-reader.js";

/** One section of a file. Splits and positions are stored in checkpoints; docs/files.md describes them. */
export interface FileSplit extends Split {
  readonly version: 1;
  readonly path: string;
  readonly sizeBytes: number;
  readonly section: number;
  readonly sections: number;
  readonly sectionBytes: number;
}

export interface FilePosition extends Place {
  /** Of the file's first bytes, to tell when another file has taken its name. */
  readonly digest: string;
}

/** Sections double in size until there are no more than this many, since each one being read holds a block. */
const MAX_SECTIONS = 96;
const DIGESTED_BYTES = 4096;

/** Cuts files into splits, and reads those. */
export class FileSplits {
  /** What the sections of a file share, for each attempt and subtask. */
  private readonly shared = new WeakMap<AbortSignal, Map<string, Promise<[Layout, Boundaries]>>>();

  constructor(
    private readonly options: FileOptions,
    private readonly live: boolean,
    private readonly minSectionBytes = 4 * 1024 * 1024,
  ) {}

  async of({ path, sizeBytes }: ListedFile, context: SubtaskContext): Promise<FileSplit[]> {
    let sectionBytes = this.minSectionBytes;
    while (sizeBytes > sectionBytes * MAX_SECTIONS) sectionBytes *= 2;
    const cut = !this.live && sizeBytes > sectionBytes && (await this.splittable(resolve(context.job.directory, path)));
    const sections = cut ? Math.ceil(sizeBytes / sectionBytes) : 1;
    return Array.from({ length: sections }, (_, section) => {
      const slot = (hashKey(path) >>> 8) + section;
      return { id: `${path}#${section}`, slot, version: 1, path, sizeBytes, section, sections, sectionBytes };
    });
  }

  /** Nothing is opened before the first read. */
  reader(
    split: FileSplit,
    position: FilePosition | undefined,
    context: SubtaskContext,
  ): SplitReader<unknown, FilePosition> {
    let reader: SectionReader | undefined;
    let digest = "";
    let closed = false;
    const read = async (limit: number): Promise<Chunk<unknown, FilePosition>> => {
      if (!reader) {
        digest = await verifiedDigest(resolve(context.job.directory, split.path), split, position);
        reader = await this.sectionReader(split, position, context);
      }
      const chunk = await reader.read(limit);
      if (closed) await reader.close();
      return { ...chunk, position: { ...chunk.position, digest } };
    };
    return {
      read: (limit) =>
        read(limit).catch((thrown) => {
          const error = explained(thrown, "read the file");
          // Any other FatalError is about the job, not about this file.
          if (!(error instanceof BadValue) && error === thrown) throw error;
          const where = reader?.where() ?? split.path;
          const { message } = error as Error;
          if (!this.live) throw new FatalError(`${where}: ${message}`);
          const bad = [
            { position: where, raw: new Uint8Array(0), reason: `${message} (the rest of the file is skipped)` },
          ];
          return { values: [], bad, done: true, position: position ?? { offset: 0, origin: 0, lines: 0, digest } };
        }),
      close() {
        closed = true;
        return reader?.close();
      },
    };
  }

  private async splittable(path: string): Promise<boolean> {
    try {
      const { content, kind } = await layoutOf(path, this.options, () => {});
      return seekable(content) && (kind === "csv" || kind === "lines");
    } catch (error) {
      if (error instanceof BadValue) return false;
      throw explained(error, `read ${path}`);
    }
  }

  private async sectionReader(
    split: FileSplit,
    position: Place | undefined,
    context: SubtaskContext,
  ): Promise<SectionReader> {
    const [layout, boundaries] = await this.study(split, context);
    const origin = position?.origin ?? (await boundaries.of(split.section));
    const last = split.section === split.sections - 1;
    const end = last ? Number.POSITIVE_INFINITY : (split.section + 1) * split.sectionBytes;
    return new SectionReader(split.path, layout, position ?? { offset: origin, origin, lines: 0 }, end);
  }

  private study({ path, sections, sectionBytes }: FileSplit, context: SubtaskContext): Promise<[Layout, Boundaries]> {
    const files = this.shared.get(context.signal) ?? new Map<string, Promise<[Layout, Boundaries]>>();
    this.shared.set(context.signal, files);
    const warn = (message: string): void => context.warn(`${path} ${message}`);
    const studied =
      files.get(path) ??
      layoutOf(resolve(context.job.directory, path), this.options, warn).then((layout): [Layout, Boundaries] => [
        layout,
        new Boundaries(layout, sectionBytes),
      ]);
    if (sections > 1) files.set(path, studied);
    return studied;
  }
}

/** A file may grow while it is read. After any other change, the saved offsets would point into other records. */
async function verifiedDigest(path: string, split: FileSplit, position: FilePosition | undefined): Promise<string> {
  if (split.version !== 1)
    throw new FatalError(`the saved position in ${split.path} is from another version of Millrace`);
  const first = await readBlock(path, 0, Math.min(split.sizeBytes, DIGESTED_BYTES));
  const digest = createHash("sha256").update(first).digest("hex").slice(0, 16);
  if ((await stat(path)).size >= split.sizeBytes && digest === (position?.digest ?? digest)) return digest;
  throw new BadValue("the file has changed since the job began to read it; put the old one back, or start afresh");
}
