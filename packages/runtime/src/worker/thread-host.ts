import { once } from "node:events";
import { parentPort, Worker as Thread } from "node:worker_threads";
import { formatDuration } from "../duration.js";
import { describeThrown, type Failure, failureOf } from "../failure.js";
import { type Cancel, every, systemClock } from "../ports/clock.js";
import type { Assignment } from "../protocol/messages.js";
import type { Host } from "./host.js";

export interface ThreadSettings {
  /** A module that calls `serveThread`. */
  readonly entry: URL;
  readonly workerData: unknown;
  /** Default: Node's own limit. */
  readonly heapLimitMb?: number;
}

type Order = { readonly run: Assignment | undefined } | "ping" | "close";
type Answer = "pong" | Failure;

const PING_MS = 250;
/** A thread that has been deaf for this long is not given another share, nor waited for. */
const PATIENCE_MS = 3000;
/** Batches live briefly. Room for them to die young saves copying them, at a fixed cost in memory. */
const YOUNG_GENERATION_MB = 48;

/** Runs shares in a thread of their own, so that a job that spins or fills its heap harms neither the worker nor other jobs. */
export class ThreadHost implements Host {
  private thread: Thread | undefined;
  private assignment: Assignment | undefined;
  private deafMs = 0;
  /** Until the thread first answers it is loading Millrace, and that time is not the job's. */
  private listening = false;
  private readonly stopPinging: Cancel = every(systemClock, PING_MS, () => this.ping());

  constructor(
    private readonly settings: ThreadSettings,
    private readonly crashed: (failure: Failure) => void,
  ) {}

  run(assignment: Assignment | undefined): void {
    this.assignment = assignment;
    if (this.deafMs > PATIENCE_MS) void this.discard();
    if (assignment) this.thread ??= this.spawn();
    this.order({ run: assignment });
  }

  async close(): Promise<void> {
    this.stopPinging();
    this.assignment = undefined;
    const { thread } = this;
    if (!thread) return;
    this.order("close");
    await once(thread, "exit", { signal: AbortSignal.timeout(PATIENCE_MS) }).catch(() => {});
    await this.discard();
  }

  private spawn(): Thread {
    const { entry, workerData, heapLimitMb } = this.settings;
    const thread = new Thread(entry, {
      workerData,
      resourceLimits: { maxOldGenerationSizeMb: heapLimitMb, maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    const crash = (failure: Failure): void => void (this.thread === thread && this.crash(failure));
    return thread
      .on("message", (answer: Answer) => {
        if (answer !== "pong") crash(answer);
        else if (this.thread === thread) {
          this.listening = true;
          this.deafMs = 0;
        }
      })
      .on("error", (error: NodeJS.ErrnoException) => {
        const outOfMemory = error?.code === "ERR_WORKER_OUT_OF_MEMORY";
        const advice = "the job ran out of memory; keep less state, add workers, or raise --job-memory";
        crash({ kind: "code", message: outOfMemory ? advice : describeThrown(error) });
      })
      .on("exit", (code) => crash({ kind: "code", message: `the job's code called process.exit(${code})` }));
  }

  private ping(): void {
    if (!this.listening) return;
    this.deafMs += PING_MS;
    const limitMs = this.assignment?.timing.stallTimeoutMs ?? PATIENCE_MS;
    if (this.deafMs <= limitMs) this.order("ping");
    else {
      const message = `the job's code has not paused for ${formatDuration(limitMs)}; look for an endless loop, or raise --stall-timeout`;
      this.crash({ kind: "code", message });
    }
  }

  private crash(failure: Failure): void {
    void this.discard();
    if (this.assignment) this.crashed(failure);
  }

  private order(order: Order): void {
    this.thread?.postMessage(order);
  }

  private async discard(): Promise<void> {
    const { thread } = this;
    this.thread = undefined;
    this.listening = false;
    this.deafMs = 0;
    await thread?.terminate();
  }
}

/** The thread's side of a ThreadHost: passes its orders to the host that `open` makes. */
export function serveThread(open: () => Promise<Host>): void {
  const parent = parentPort!;
  const answer = (message: Answer): void => parent.postMessage(message);
  process.on("uncaughtException", (thrown) => answer(failureOf(thrown)));
  answer("pong");
  const opened = open();
  parent.on("message", async (order: Order) => {
    if (order === "ping") return answer("pong");
    const host = await opened;
    if (order !== "close") return host.run(order.run);
    await host.close();
    process.exit(0);
  });
}
