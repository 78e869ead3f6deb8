// Runs the built `millrace` command as real processes. Whatever a test starts here is gone when the test is.
import { spawn } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const BIN = join(ROOT, "bin/millrace.js");

export interface LaunchOptions {
  cwd?: string;
  env?: Record<string, string | undefined>;
}

export class Launched {
  stdout = "";
  stderr = "";
  readonly child;
  readonly pid: number;
  /** Resolves when the process has ended and all that share its output have too. A signal gives code null. */
  readonly ended: Promise<{ code: number | null; stdout: string; stderr: string }>;
  running = true;

  constructor(command: string, args: string[], { cwd, env }: LaunchOptions = {}) {
    this.child = spawn(command, args, { cwd, env: { ...process.env, NATS_URL: undefined, ...env } });
    this.pid = this.child.pid!;
    for (const stream of ["stdout", "stderr"] as const) {
      this.child[stream].setEncoding("utf8").on("data", (text) => {
        this[stream] += text;
      });
    }
    this.child.on("exit", () => {
      this.running = false;
    });
    this.ended = new Promise((done) => {
      this.child.on("close", (code) => done({ code, stdout: this.stdout, stderr: this.stderr }));
    });
    onTestFinished(async () => {
      if (this.running) this.killAll();
      await this.ended;
    });
  }

  kill(signal: NodeJS.Signals = "SIGKILL"): void {
    this.child.kill(signal);
  }

  /** kill -9 of the process and all that it started, as in a power cut. The guard is left to remove NATS's temporary folder. */
  killAll(): void {
    const all = descendants(this.pid).filter(({ command }) => !command.includes("nats-guard"));
    for (const { pid } of [this, ...all]) signal(pid, "SIGKILL");
  }

  /** The worker processes that `run` or `cluster` has at this moment. */
  workers(): number[] {
    return descendants(this.pid)
      .filter(({ command }) => /main\.js worker/.test(command))
      .map(({ pid }) => pid);
  }
}

export function launch(args: (string | number)[], options?: LaunchOptions): Launched {
  return new Launched(process.execPath, [BIN, ...args.map(String)], options);
}

/** Runs a command to its end. */
export function millrace(args: (string | number)[], options?: LaunchOptions) {
  return launch(args, options).ended;
}

/** Resolves with the first truthy result. */
export async function until<T>(what: string, look: () => T | Promise<T>, limitMs = 100_000): Promise<NonNullable<T>> {
  for (const deadline = Date.now() + limitMs; Date.now() < deadline; await sleep(20)) {
    const result = await look();
    if (result) return result;
  }
  throw new Error(`gave up waiting until ${what}`);
}

/** A folder with these files, removed after the test. */
export function scratch(files: Record<string, string | Uint8Array> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), "millrace-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 10 }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The lines that a file sink has committed so far. */
export function committedLines(folder: string): string[] {
  const parts = attempt(() => readdirSync(folder))?.filter((name) => name.startsWith("part-")) ?? [];
  return parts.sort().flatMap((name) => readFileSync(join(folder, name), "utf8").split("\n").filter(Boolean));
}

export function descendants(pid: number): { pid: number; command: string }[] {
  const threads = attempt(() => readdirSync(`/proc/${pid}/task`)) ?? [];
  const children = threads.flatMap((thread) =>
    proc(pid, `task/${thread}/children`).split(" ").filter(Boolean).map(Number),
  );
  return children.flatMap((child) => [
    { pid: child, command: proc(child, "cmdline").replaceAll("\0", " ") },
    ...descendants(child),
  ]);
}

export function isAlive(pid: number): boolean {
  return /\) [^ZX]/.test(proc(pid, "stat"));
}

export function signal(pid: number, name: NodeJS.Signals): void {
  attempt(() => process.kill(pid, name));
}

function proc(pid: number, file: string): string {
  return attempt(() => readFileSync(`/proc/${pid}/${file}`, "utf8")) ?? "";
}

/** For things that may have gone. */
function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
