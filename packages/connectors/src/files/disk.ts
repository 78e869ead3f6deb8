import { open, readdir } from "node:fs/promises";
import { FatalError, messageOf } from "#runtime";

export function hasCode(error: unknown, ...codes: string[]): boolean {
  return codes.includes((error as { code?: string } | undefined)?.code ?? "");
}

/** A file system's refusal that no restart would cure becomes a FatalError; anything else stays as it is. */
export function explained(error: unknown, doing: string): unknown {
  const lasting = hasCode(error, "ENOENT", "EACCES", "EPERM", "EROFS", "EISDIR", "ENOTDIR", "EEXIST", "ELOOP");
  return lasting ? new FatalError(`cannot ${doing}: ${messageOf(error)}`) : error;
}

/** The names in a folder; none if there is no such folder. */
export async function namesIn(folder: string): Promise<string[]> {
  try {
    return await readdir(folder);
  } catch (error) {
    if (hasCode(error, "ENOENT", "ENOTDIR")) return [];
    throw error;
  }
}

/** Makes a folder's new and renamed entries survive a power cut. Windows has no such call. */
export async function syncFolder(folder: string): Promise<void> {
  if (process.platform === "win32") return;
  const handle = await open(folder, "r");
  await handle.sync().finally(() => handle.close());
}
