import { type SpawnOptions, spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { createServer } from "node:net";
import { createInterface } from "node:readline";

const LOG_LINES_KEPT = 20;

/** Runs a command, and sends it the signal $0 when our end of its stdin closes, as it does even after kill -9. */
const GUARD = `exec 3<&0
"$@" </dev/null & server=$!
(read _ <&3; kill -$0 $server) 2>/dev/null &
wait $server 2>/dev/null
kill $! 2>/dev/null`;

/** A server that can go down and come back with its data, at the same address. */
export interface Restartable {
  /** Ends it at once, with no clean shutdown. */
  crash(): Promise<void>;
  restart(): Promise<void>;
  /** Ends it, and removes its data. */
  stop(): Promise<void>;
}

interface Launch extends Pick<SpawnOptions, "uid" | "gid" | "cwd"> {
  readonly command: readonly string[];
  /** What it writes to stderr once it takes clients. */
  readonly ready: string;
  readonly signal: "KILL" | "QUIT";
}

/** Starts a server that never outlives this process, and returns what ends it. */
export async function launch({ command, ready, signal, ...options }: Launch): Promise<() => Promise<void>> {
  const child = spawn("/bin/sh", ["-c", GUARD, signal, ...command], { ...options, stdio: ["pipe", "ignore", "pipe"] });
  const exited = new Promise((resolve) => child.once("close", resolve));
  const log: string[] = [];
  await new Promise<void>((resolve, reject) => {
    createInterface({ input: child.stderr }).on("line", (line) => {
      if (log.push(line) > LOG_LINES_KEPT) log.shift();
      if (line.includes(ready)) resolve();
    });
    child.once("error", reject).once("close", () => reject(new Error(`${command[0]} ended:\n${log.join("\n")}`)));
  });
  return async () => {
    child.stdin.destroy();
    await exited;
  };
}

/** Keeps a server's lifecycle, given how to start it and how to remove what it leaves. */
export async function restartable(start: () => Promise<() => Promise<void>>, remove: () => void): Promise<Restartable> {
  let end = await start().catch((error) => {
    remove();
    throw error;
  });
  return {
    crash: () => end(),
    async restart() {
      end = await start();
    },
    stop: () => end().finally(remove),
  };
}

const given = new Set<number>();

/** A free port below those that the system hands out, so that it is still free when a crashed server wants it back. */
export async function freePort(): Promise<number> {
  for (let tries = 0; tries < 100; tries++) {
    const port = randomInt(12_000, 32_000);
    if (given.has(port)) continue;
    given.add(port);
    const trial = createServer();
    const free = await new Promise<boolean>((resolve) => {
      trial.once("error", () => resolve(false)).listen(port, "127.0.0.1", () => trial.close(() => resolve(true)));
    });
    if (free) return port;
  }
  throw new Error("found no free port");
}
