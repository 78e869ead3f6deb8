import { type ChildProcess, spawn } from "node:child_process";
import { availableParallelism } from "node:os";
import { fileURLToPath } from "node:url";
import { ClusterError } from "#runtime/errors";

/** Gives a worker its NATS, and says that it is not to outlive its parent. A flag would show the token in `ps`. */
export const PARENT_URL = "MILLRACE_PARENT_URL";

const MAIN = fileURLToPath(new URL("../main.js", import.meta.url));
/** Workers that exit by themselves this often in a row, each this soon, are not replaced again. */
const QUICK_EXITS = 10;
const QUICK_MS = 10_000;
const CLOSE_MS = 3000;
/** Node's default. */
const V8_HELPER_THREADS = 4;

/** Keeps a number of `millrace worker` processes alive. */
export class WorkerPool {
  private readonly children = new Map<ChildProcess, Promise<void>>();
  private quickExits = 0;
  private closing = false;

  constructor(
    private readonly url: string,
    private readonly size: number,
    private readonly jobMemory: number | undefined,
    private readonly fail: (error: Error) => void,
  ) {
    for (let i = 0; i < size; i++) this.add();
  }

  async close(): Promise<void> {
    this.closing = true;
    for (const child of this.children.keys()) child.stdin?.destroy();
    const timer = setTimeout(() => {
      for (const child of this.children.keys()) child.kill("SIGKILL");
    }, CLOSE_MS);
    await Promise.all(this.children.values());
    clearTimeout(timer);
  }

  private add(): void {
    const began = performance.now();
    const memory = this.jobMemory === undefined ? [] : ["--job-memory", String(this.jobMemory)];
    // V8 compiles and collects on helper threads. More of them than a worker has cores only hold its job up.
    const helperThreads = Math.min(V8_HELPER_THREADS, Math.ceil(availableParallelism() / this.size));
    const child = spawn(process.execPath, [`--v8-pool-size=${helperThreads}`, MAIN, "worker", ...memory], {
      env: { ...process.env, [PARENT_URL]: this.url },
      // Stdout is for results, so what a job's code writes to the console goes to stderr.
      stdio: ["pipe", 2, 2],
      // Ctrl-C is for us, and we stop the job in good order.
      detached: process.platform !== "win32",
    });
    const exited = new Promise<number | null>((done) => child.once("exit", done).once("error", () => done(1)));
    const replace = (code: number | null): void => {
      this.children.delete(child);
      if (this.closing) return;
      this.quickExits = code && performance.now() - began < QUICK_MS ? this.quickExits + 1 : 0;
      if (this.quickExits < QUICK_EXITS) this.add();
      else this.fail(new ClusterError("the worker processes keep exiting as soon as they start"));
    };
    this.children.set(child, exited.then(replace));
  }
}
