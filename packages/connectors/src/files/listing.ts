import { stat } from "node:fs/promises";
import { isAbsolute, relative, resolve } from "node:path";
import { FatalError } from "#runtime";
import { explained, hasCode } from "./disk.js";

export interface ListedFile {
  /** As the user would write it: relative to the job's folder, unless the pattern is absolute. */
  readonly path: string;
  readonly sizeBytes: number;
  readonly changedAt: number;
}

/** Unfinished files and tools' markers, such as _SUCCESS. Dot-files are left out too. */
const NOT_DATA = ["**/_*", "**/_*/**", "**/*.tmp", "**/~$*", "**/Thumbs.db", "**/desktop.ini"];

/** The files that a path, a folder or a glob names, in order; undefined for a plain path that does not exist. */
export async function listFiles(pattern: string, directory: string): Promise<ListedFile[] | undefined> {
  const target = resolve(directory, pattern);
  const found = await statIfThere(target);
  if (found && !found.isDirectory()) {
    if (found.isFile()) return [{ path: pattern, sizeBytes: found.size, changedAt: found.mtimeMs }];
    throw new FatalError(
      `${pattern} is a pipe or a device, which cannot be read again after a failure; save it to a file`,
    );
  }
  const { glob, isDynamicPattern } = await import("tinyglobby");
  if (!found && !isDynamicPattern(pattern)) return undefined;
  const paths = found
    ? await glob("**", { cwd: target, absolute: true, ignore: NOT_DATA })
    : await glob(pattern, { cwd: directory, absolute: true, expandDirectories: false });
  const files: ListedFile[] = [];
  for (const path of paths.sort()) {
    const file = await statIfThere(path);
    const shown = isAbsolute(pattern) ? path : relative(directory, path);
    if (file?.isFile()) files.push({ path: shown, sizeBytes: file.size, changedAt: file.mtimeMs });
  }
  return files;
}

function statIfThere(path: string) {
  return stat(path).catch((error) => {
    if (!hasCode(error, "ENOENT", "ENOTDIR")) throw explained(error, `read ${path}`);
  });
}
