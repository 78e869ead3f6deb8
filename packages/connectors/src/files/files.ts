import { resolve } from "node:path";
import { FatalError, type Source, type SubtaskContext, toMillis, UsageError } from "#runtime";
import type { Columns, RecordOf } from "../format/columns.js";
import type { WithColumns, WithSchema } from "../format/read-options.js";
import { type FilePosition, type FileSplit, FileSplits } from "./file-splits.js";
import { type ListedFile, listFiles } from "./listing.js";
import { checkFileOptions, type FileOptions } from "./options.js";

/**
 * Reads CSV or JSON from a file, from every file below a folder, or from those that a glob matches. Every worker
 * must see the same files.
 */
export function files<T>(pattern: string, options: WithSchema<FileOptions, T>): Source<T>;
export function files<const C extends Columns>(
  pattern: string,
  options: WithColumns<FileOptions, C>,
): Source<RecordOf<C>>;
export function files<T = Record<string, unknown>>(pattern: string, options?: FileOptions): Source<T>;
export function files(pattern: string, options: FileOptions = {}): Source<unknown> {
  if (typeof pattern !== "string" || pattern === "") throw new UsageError("files needs a file, a folder or a glob");
  checkFileOptions(options);
  const { watch = false } = options;
  const watchMs = watch === false ? undefined : toMillis(watch === true ? "1s" : watch, "watch", "positive");
  const live = watchMs !== undefined;
  const splits = new FileSplits(options, live);
  const settled = live ? settledFiles(watchMs) : (listed: ListedFile[]) => listed;

  const list = async (directory: string, Refusal: new (message: string) => Error): Promise<ListedFile[]> => {
    const listed = await listFiles(pattern, directory);
    if (!listed) throw new Refusal(`there is no file or folder ${resolve(directory, pattern)}; check the path`);
    if (listed.length === 0 && !live)
      throw new Refusal(`there are no files in ${resolve(directory, pattern)}; check the path`);
    return listed;
  };

  const source: Source<unknown, FileSplit, FilePosition> = {
    name: "files",
    bounded: !live,
    discoverEveryMs: watchMs,
    // Subtasks would each see new files at another moment, and a later file could make all of an earlier one late.
    parallelism: live ? 1 : undefined,
    check: async ({ directory }) => void (await list(directory, UsageError)),
    async splits(context) {
      const all: FileSplit[] = [];
      for (const file of settled(await list(context.job.directory, FatalError), context)) {
        all.push(...(await splits.of(file, context)));
      }
      return all;
    },
    open: (split, position, context) => splits.reader(split, position, context),
  };
  return source;
}

/** Holds back the files that may still be being written, and warns of any that change after they were taken. */
function settledFiles(quietMs: number): (listed: ListedFile[], context: SubtaskContext) => ListedFile[] {
  let taken = new Map<string, number>();
  return (listed, context) => {
    const now = Date.now();
    const settled = listed.filter((file) => file.sizeBytes > 0 && Math.abs(now - file.changedAt) >= quietMs);
    const before = taken;
    taken = new Map(listed.flatMap(({ path }) => (before.has(path) ? [[path, before.get(path)!]] : [])));
    for (const { path, changedAt } of settled) {
      if ((before.get(path) ?? changedAt) !== changedAt) {
        context.warn(`${path} has changed, and a file is read only once; put new records in a file with a new name`);
      }
      taken.set(path, changedAt);
    }
    return settled;
  };
}
