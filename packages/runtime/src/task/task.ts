import type { Router } from "../channel/router.js";
import type { Account, Meter } from "../diagnosis/meter.js";
import type { Clock } from "../ports/clock.js";
import type { Chain } from "./chain.js";
import type { InputEvent, Mark, TaskInput } from "./input.js";

export interface TaskParts {
  readonly chain: Chain;
  readonly input: TaskInput;
  readonly routers: readonly Router[];
  /** Snapshots the chain. Called when the barrier has come on every input. */
  save(checkpoint: number): void;
  /** The last record has left the chain. */
  ended(): void;
  fail(error: unknown): void;
}

/** How long a task may work before the others in its thread, and the network, get a turn. */
const TURN_MS = 2;
const TURN_STEPS = 64;
/** How long a task that never runs out of work may leave a frame part-filled. */
const LINGER_MS = 40;

/**
 * One subtask, as an actor: it does one thing at a time, and only when woken by input, credit or mail.
 * Nothing here waits. When there is no room downstream it stops taking input, and the credit it then
 * fails to return is what slows the tasks before it.
 */
export class Task {
  /** True while it waits for a turn. */
  scheduled = false;
  private parts: TaskParts | undefined;
  private flushedAt = 0;
  private lingering = false;
  private phase: "running" | "ending" | "ended" = "running";
  private goingIdle = false;

  constructor(
    private readonly clock: Clock,
    private readonly meter?: Meter,
    /** How long after its last frames it holds back frames that have nothing but a watermark. */
    private readonly watermarkLingerMs = 0,
  ) {}

  start(parts: TaskParts): void {
    this.parts = parts;
    this.wake();
  }

  stop(): void {
    this.parts = undefined;
  }

  readonly wake = (): void => {
    if (this.scheduled || !this.parts) return;
    this.scheduled = true;
    this.clock.soon(this.turn);
  };

  private readonly turn = (): void => {
    this.scheduled = false;
    const { parts, clock } = this;
    if (!parts) return;
    // Reading and decoding the input count as the first step's work.
    this.meter?.charge(parts.chain.head.working);
    try {
      const deadline = clock.elapsed() + TURN_MS;
      let more = this.step(parts);
      for (let steps = 1; more && this.parts && steps < TURN_STEPS && clock.elapsed() < deadline; steps++) {
        more = this.step(parts);
      }
      this.flushIfDue(parts, more || this.scheduled, deadline);
      this.meter?.charge(more || this.scheduled ? this.meter.queued : reasonToRest(parts, this.meter));
      if (more) this.wake();
    } catch (thrown) {
      this.stop();
      parts.fail(thrown);
    }
  };

  /** A task that has more to send, now or as soon as there is room, lets its frames fill up for a while. */
  private flushIfDue({ routers }: TaskParts, goingOn: boolean, now: number): void {
    const filling = goingOn || routers.some((router) => router.blocked);
    const lingerMs = filling ? LINGER_MS : holdOnlyWatermarks(routers) ? this.watermarkLingerMs : 0;
    if (now - this.flushedAt >= lingerMs) {
      for (const router of routers) router.flush();
      this.flushedAt = now;
    } else if (!goingOn && !this.lingering) {
      this.lingering = true;
      this.clock.after(lingerMs, () => {
        this.lingering = false;
        this.wake();
      });
    }
  }

  /** Does one piece of work. Returns false if there was none that could be done. */
  private step(parts: TaskParts): boolean {
    const { chain, input, routers } = parts;
    // Mail is read even under back-pressure, but timers that keep emitting must not fill memory.
    const hadMail = !routers.some((router) => router.overfull) && chain.readMail();
    if (!chain.settle()) return hadMail || chain.stations.some((station) => station.interrupted && !station.congested);

    if (this.goingIdle && !chain.holding) {
      this.goingIdle = false;
      chain.goIdle();
      this.send(parts, { kind: "idle" });
    }
    if (this.phase === "ending" && !chain.head.congested) {
      if (chain.finish()) {
        this.phase = "ended";
        this.send(parts, { kind: "end" });
        parts.ended();
      } else if (chain.stations.some((station) => station.interrupted)) return true;
    }

    const event = input.next(chain.busy || routers.some((router) => router.blocked));
    if (event) this.handle(parts, event);
    return event !== undefined || hadMail;
  }

  private handle(parts: TaskParts, event: InputEvent): void {
    const { head } = parts.chain;
    if (event.kind === "records") head.receive(event.batch, event.input);
    else if (event.kind === "watermark") head.advanceTo(event.time);
    else if (event.kind === "end") this.phase = "ending";
    else if (event.kind === "barrier") {
      // The barrier leaves before the snapshot is taken, so the tasks downstream take theirs meanwhile.
      parts.chain.flush();
      this.send(parts, event);
      parts.save(event.checkpoint);
    } else {
      this.goingIdle = event.kind === "idle";
      if (!this.goingIdle) this.send(parts, event);
    }
  }

  private send({ routers }: TaskParts, mark: Mark): void {
    for (const router of routers) router.mark(mark);
  }
}

function holdOnlyWatermarks(routers: readonly Router[]): boolean {
  return routers.some((router) => router.holds("watermark")) && !routers.some((router) => router.holds("more"));
}

function reasonToRest({ chain, routers }: TaskParts, meter: Meter): Account {
  if (routers.some((router) => router.blocked)) return meter.blocked;
  return chain.stations.find((station) => station.wasBusy)?.waiting ?? meter.idle;
}
