import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { messageOf, UsageError } from "#runtime/errors";

/** Keeps two commands from running NATS on one folder. Returns what releases it. */
export function lockStateDir(folder: string): () => void {
  const lock = join(folder, "lock");
  for (let retried = false; ; retried = true) {
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      writeFileSync(lock, String(process.pid), { flag: "wx" });
      return () => rmSync(lock, { force: true });
    } catch (thrown) {
      const { code, syscall } = thrown as NodeJS.ErrnoException;
      if (code !== "EEXIST" || syscall !== "open" || retried) {
        throw new UsageError(`cannot keep state in ${folder}: ${messageOf(thrown)}`);
      }
    }
    const holder = Number(readFileSync(lock, "utf8"));
    if (isAlive(holder))
      throw new UsageError(`${folder} is in use by process ${holder}; if that is not Millrace, remove ${lock}`);
    rmSync(lock, { force: true });
  }
}

function isAlive(pid: number): boolean {
  // In a container, every start may get the same number.
  if (!(pid > 0) || pid === process.pid) return false;
  try {
    process.kill(pid, 0);
    return true;
  } catch (thrown) {
    return (thrown as NodeJS.ErrnoException).code === "EPERM";
  }
}
