import { ClusterError } from "#runtime/errors";
import { type Cancel, type Clock, sleep } from "#runtime/ports/clock";
import { MemoryTransport } from "#runtime/ports/memory/transport";
import type { Ports } from "#runtime/ports/ports";
import type { Store } from "#runtime/ports/store";
import { type Listener, NoAnswerError } from "#runtime/ports/transport";
import type { World } from "./world.js";

/** One process's view of the world. Its code runs only through its clock, so that is where it is killed or paused. */
export class SimProcess implements Ports {
  readonly clock: Clock;
  readonly transport: SimTransport;
  readonly store: Store;
  alive = true;
  /** While above 0, nothing gets in or out. */
  cutOff = 0;
  /** While above 0, the server has also dropped its subscriptions, so others are told that nobody is there. */
  disconnected = 0;
  private pauses = 0;
  private readonly backlog: (() => void)[] = [];

  constructor(
    private readonly world: World,
    readonly name: string,
  ) {
    const skewMs = world.random.whole(-20, 20);
    this.clock = {
      now: () => world.clock.now() + skewMs,
      elapsed: () => world.clock.elapsed(),
      after: (delayMs, action) => this.after(delayMs, action),
      soon: (action) => void this.after(world.random.between(0, 0.3), action),
    };
    this.transport = new SimTransport(world, this);
    const { store } = world;
    this.store = {
      get: (key) => this.call(() => store.get(key)),
      swap: (key, value, revision) =>
        this.call(async () => {
          const blind = world.broken === "manager-fencing" && key.startsWith("jobs.");
          return store.swap(key, value, blind ? ((await store.get(key))?.revision ?? 0) : revision);
        }),
      keys: (prefix) => this.call(() => store.keys(prefix)),
      writeBlob: (name, bytes) => {
        if (name.endsWith(".manifest")) world.onManifest(this);
        return this.call(() => store.writeBlob(name, bytes));
      },
      readBlob: (name, length) => this.call(() => store.readBlob(name, length)),
      blobs: (prefix) => this.call(() => store.blobs(prefix)),
      deleteBlob: (name) => this.call(() => store.deleteBlob(name)),
      append: (log, value) => this.call(() => store.append(log, value)),
      readLog: (log, after) => this.call(() => store.readLog(log, after)),
    };
  }

  kill(): void {
    this.alive = false;
    this.transport.close();
  }

  pause(durationMs: number): void {
    this.pauses++;
    this.world.clock.after(durationMs, () => {
      this.pauses--;
      this.catchUp();
    });
  }

  /** A call to a server. It may fail before it has had its effect, or after; or fail now, and have its effect later. */
  async call<T>(effect: () => T | Promise<T>): Promise<T> {
    const { world } = this;
    const { random } = world;
    const failing = this.cutOff > 0 || random.chance(world.weather.storeErrors);
    const arrivalMs = failing && random.chance(0.3) ? random.between(0, 1500) : world.delay();
    const arrives = this.alive && (!failing || (this.cutOff === 0 && random.chance(0.6)));
    // What has been sent arrives, even if its sender has died since.
    const result = arrives ? sleep(world.clock, arrivalMs).then(effect) : undefined;
    const answer = failing || !result ? undefined : await result;
    await sleep(this.clock, failing ? random.between(1, 60) : world.delay());
    if (failing) throw new ClusterError("a simulated server did not answer");
    return answer as T;
  }

  private after(delayMs: number, action: () => void): Cancel {
    let wanted = true;
    const run = (): void => void (wanted && this.alive && action());
    const cancel = this.world.clock.after(delayMs, () => {
      if (this.pauses > 0 || this.backlog.length > 0) this.backlog.push(run);
      else run();
    });
    return () => {
      wanted = false;
      cancel();
    };
  }

  private catchUp(): void {
    if (this.pauses > 0 || this.backlog.length === 0) return;
    this.world.clock.soon(() => this.catchUp());
    this.backlog.shift()!();
  }
}

export class SimTransport extends MemoryTransport {
  readonly lastArrival = new Map<SimTransport, number>();

  constructor(
    private readonly world: World,
    readonly process: SimProcess,
  ) {
    super(world.network, process.clock);
  }

  override publish(subject: string, payload: Uint8Array): void {
    if (this.process.alive) super.publish(this.fenced(subject), payload);
  }

  override subscribe(subject: string, listener: Listener): Cancel {
    return this.process.alive ? super.subscribe(this.fenced(subject), listener) : () => {};
  }

  override async request(subject: string, payload: Uint8Array, timeoutMs: number): Promise<Uint8Array> {
    const listeners = [...(this.world.network.subscriptions.get(subject) ?? [])];
    const connected = listeners.some(({ owner }) => (owner as SimTransport).process.disconnected === 0);
    if (connected && this.process.alive) return super.request(subject, payload, timeoutMs);
    await sleep(this.clock, this.process.cutOff ? timeoutMs : this.world.delay());
    throw new NoAnswerError(this.process.cutOff ? "timeout" : "nobody");
  }

  /** With task fencing broken, all attempts share their subjects. */
  private fenced(subject: string): string {
    return this.world.broken === "task-fencing" ? subject.replace(/\.\d+(\.\w+)$/, "$1") : subject;
  }
}
