import { setTimeout as sleep } from "node:timers/promises";
import { FatalError, messageOf, type SubtaskContext, UsageError } from "#runtime";

const FIRST_RETRY_MS = 25;
const LONGEST_RETRY_MS = 2000;
/** A short failure is routine: servers drop idle connections, leaders move, and a new broker makes its own topics. */
const WARN_AFTER_MS = 2000;
const WARN_EVERY_MS = 30_000;

/** How to reach one kind of server, and how to read its errors. */
export interface Server<Connection> {
  /** As it appears in messages: "Postgres at db:5432". */
  readonly name: string;
  /** Text that is blanked out of whatever the server or its client library says. */
  readonly secrets: readonly (string | undefined)[];
  /** What to check, besides the address, when the server cannot be reached at all. */
  readonly alsoCheck?: string;
  connect(): Promise<Connection>;
  /** Must make whatever waits on the connection fail. */
  disconnect(connection: Connection): void;
  /** What to do about an error that waiting cannot cure; undefined for any other error. */
  remedy(error: unknown): string | undefined;
}

/** A connection that outlasts outages. It is made on first use, and made anew after any failure. */
export class Link<Connection> {
  private connection: Connection | undefined;
  private readonly closed = new AbortController();
  private readonly onAbort = (): void => this.close();

  constructor(
    private readonly server: Server<Connection>,
    private readonly context: Pick<SubtaskContext, "signal" | "warn">,
  ) {
    if (context.signal.aborted) this.close();
    else context.signal.addEventListener("abort", this.onAbort);
  }

  /**
   * Repeats `action` until it succeeds, fails for good (a FatalError), or the link is closed. It must be
   * safe to repeat after failing at any point. One call at a time. `doing` follows "cannot" in messages.
   */
  async run<Result>(doing: string, action: (connection: Connection) => Promise<Result>): Promise<Result> {
    let warned = false;
    let warnAt = performance.now() + WARN_AFTER_MS;
    for (let failures = 0; ; failures++) {
      try {
        const result = await action(await this.connect());
        if (warned) this.context.warn(`${this.server.name}: can ${doing} again`);
        return result;
      } catch (error) {
        this.disconnect();
        this.closed.signal.throwIfAborted();
        if (error instanceof FatalError) throw error;
        const problem = explain(this.server, doing, error);
        if (this.server.remedy(error) !== undefined) throw new FatalError(problem);
        if (failures > 0 && performance.now() >= warnAt) {
          warned = true;
          warnAt = performance.now() + WARN_EVERY_MS;
          this.context.warn(`${problem}; trying again until it works`);
        }
        await this.pause(Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** failures));
      }
    }
  }

  /** Waits between half of `longestMs` and all of it, so that rivals fall out of step. Throws once closed. */
  async pause(longestMs: number): Promise<void> {
    await sleep((longestMs * (1 + Math.random())) / 2, undefined, { signal: this.closed.signal });
  }

  close(): void {
    this.context.signal.removeEventListener("abort", this.onAbort);
    this.closed.abort(new Error(`the connection to ${this.server.name} was closed`));
    this.disconnect();
  }

  private async connect(): Promise<Connection> {
    this.closed.signal.throwIfAborted();
    this.connection ??= await this.server.connect();
    this.closed.signal.throwIfAborted();
    return this.connection;
  }

  private disconnect(): void {
    if (this.connection !== undefined) this.server.disconnect(this.connection);
    this.connection = undefined;
  }
}

/** Like `Link.run`, on a connection of its own that is closed afterwards. */
export async function visit<Connection, Result>(
  server: Server<Connection>,
  context: Pick<SubtaskContext, "signal" | "warn">,
  doing: string,
  action: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  const link = new Link(server, context);
  try {
    return await link.run(doing, action);
  } finally {
    link.close();
  }
}

/** Tries `action` once, before a job starts: any failure refuses the job. */
export async function probe<Connection>(
  server: Server<Connection>,
  doing: string,
  action: (connection: Connection) => Promise<unknown>,
): Promise<void> {
  let connection: Connection | undefined;
  try {
    connection = await server.connect();
    await action(connection);
  } catch (error) {
    if (error instanceof FatalError) throw new UsageError(error.message);
    const advice = `; check the address, ${server.alsoCheck ? `${server.alsoCheck}, ` : ""}and that the server is up`;
    throw new UsageError(explain(server, doing, error) + (server.remedy(error) === undefined ? advice : ""));
  } finally {
    if (connection !== undefined) server.disconnect(connection);
  }
}

/** The error in words, with its remedy and without secrets. */
export function explain(server: Server<unknown>, doing: string, error: unknown): string {
  let reason = messageOf(causesOf(error).at(-1)).replace(/\.$/, "");
  for (const secret of server.secrets) if (secret) reason = reason.replaceAll(secret, "***");
  const remedy = server.remedy(error);
  return `${server.name}: cannot ${doing}: ${reason}${remedy === undefined ? "" : `; ${remedy}`}`;
}

/** An error and those that it wraps, outermost first. */
export function causesOf(error: unknown): unknown[] {
  const causes = [error];
  for (let outer = error; outer instanceof Error && causes.length < 8; outer = causes.at(-1)) {
    const inner: unknown = outer instanceof AggregateError ? outer.errors[0] : outer.cause;
    if (inner === undefined) break;
    causes.push(inner);
  }
  return causes;
}

/** The remedy for a certificate that Node does not accept, if that is what `error` is about. */
export function certificateRemedy(error: unknown, option: string): string | undefined {
  const refused = causesOf(error).some((cause) => /CERT|UNABLE_TO_VERIFY/.test(String(Object(cause).code)));
  return refused ? `check the server's certificate, or name its authority with ${option}` : undefined;
}
