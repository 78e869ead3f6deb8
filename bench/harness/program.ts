import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";

/** The longest that the harness waits for anything. */
const PATIENCE_MS = 300_000;
const KEPT_CHARACTERS = 1_000_000;
const SHOWN_CHARACTERS = 3000;

const running = new Set<Program>();
process.on("exit", () => {
  for (const program of running) program.child.kill();
});

/** Stops whatever a measurement has left running. */
export async function stopPrograms(): Promise<void> {
  await Promise.all([...running].map((program) => program.stop()));
}

/** A process that the harness started. */
export class Program {
  readonly startedAt = Date.now();
  readonly child: ChildProcessWithoutNullStreams;
  firstOutputAt: number | undefined;
  lastOutputAt: number | undefined;
  /** The end of what it has printed. */
  stdout = "";
  stderr = "";
  ended = false;

  constructor(
    private readonly name: string,
    command: string,
    args: readonly string[],
    environment: NodeJS.ProcessEnv = {},
  ) {
    this.child = spawn(command, args, { env: { ...process.env, ...environment } });
    running.add(this);
    this.child.stdout.setEncoding("utf8").on("data", (text) => {
      this.lastOutputAt = Date.now();
      this.firstOutputAt ??= this.lastOutputAt;
      this.stdout = this.stdout.slice(-SHOWN_CHARACTERS) + text;
    });
    this.child.stderr.setEncoding("utf8").on("data", (text) => {
      this.stderr = this.stderr.slice(-KEPT_CHARACTERS) + text;
    });
    for (const emitter of [this.child, this.child.stdin]) {
      emitter.on("error", (error) => {
        this.stderr += `${error.message}\n`;
      });
    }
    this.child.on("close", () => {
      this.ended = true;
      running.delete(this);
    });
  }

  /** Polls until `check` gives something other than undefined or false. Throws if the process ends first. */
  async until<T>(what: string, check: () => T | undefined | false | Promise<T | undefined | false>): Promise<T> {
    for (const deadline = Date.now() + PATIENCE_MS; ; await sleep(25)) {
      const { ended } = this;
      const found = await check();
      if (found !== undefined && found !== false) return found;
      if (ended) throw this.failure(`ended before ${what}`);
      if (Date.now() > deadline) throw this.failure(`took more than ${PATIENCE_MS / 1000} s until ${what}`);
    }
  }

  async succeeded(): Promise<void> {
    await this.until("its end", () => this.ended);
    if (this.child.exitCode !== 0) throw this.failure(`ended with ${this.child.exitCode ?? this.child.signalCode}`);
  }

  async stop(): Promise<void> {
    this.child.kill();
    const force = setTimeout(() => this.child.kill("SIGKILL"), 15_000);
    await this.until("it stopped", () => this.ended).finally(() => clearTimeout(force));
  }

  /** An error that shows the end of what it printed on stderr. */
  failure(what: string): Error {
    return new Error(`${this.name} ${what}\n${this.stderr.slice(-SHOWN_CHARACTERS)}`);
  }
}
