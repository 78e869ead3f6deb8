import { messageOf } from "../errors.js";
import { type Cancel, sleep } from "../ports/clock.js";
import type { Ports } from "../ports/ports.js";
import { managerSubject } from "../protocol/subjects.js";
import { DEFAULT_TIMING, type Timing } from "../protocol/timing.js";
import { storedOutput } from "./job-log.js";
import { Leader } from "./leader.js";
import { Lease } from "./lease.js";
import type { JobOutput, Log } from "./term.js";

export interface ManagerSettings {
  readonly id: string;
  readonly timing?: Partial<Timing>;
  /** Default: a log in the store. */
  readonly output?: JobOutput;
  readonly log?: Log;
  /** Jobs found in the store at the start wait to be submitted again, instead of going on by themselves. */
  readonly holdStoredJobs?: boolean;
}

/** Any number of managers may run. One leads, and the others stand by. All that they know is in the store. */
export class Manager {
  private readonly closing = new AbortController();
  private readonly stopAnswering: Cancel;
  private resign: (() => void) | undefined;
  /** Resolves when this manager first leads and takes commands. */
  readonly led: Promise<void>;

  constructor(
    private readonly ports: Ports,
    private readonly settings: ManagerSettings,
  ) {
    this.stopAnswering = ports.transport.subscribe(managerSubject(settings.id), (ping, reply) => reply(ping));
    this.led = new Promise((led) => void this.run(led));
  }

  get leading(): boolean {
    return this.resign !== undefined;
  }

  /** A standby takes over at once, and restarts the jobs from their checkpoints. */
  close(): void {
    this.closing.abort();
    this.resign?.();
    this.stopAnswering();
  }

  private async run(led: () => void): Promise<void> {
    const { transport, store, clock } = this.ports;
    const { id, output = storedOutput(store), log = () => {} } = this.settings;
    const timing = { ...DEFAULT_TIMING, ...this.settings.timing };
    const lease = new Lease(this.ports, id, timing, this.closing.signal);
    let hold = this.settings.holdStoredJobs === true;

    for (let epoch = await lease.acquire(); epoch !== undefined; epoch = await lease.acquire()) {
      const term = new AbortController();
      const { signal } = term;
      const resign = (): void => term.abort();
      const replaced = lease.hasPassed.bind(lease, epoch);
      const leader = new Leader(
        { transport, store, clock, epoch, timing, output, log, signal, resign, replaced },
        hold,
      );
      const over = new Promise((done) => signal.addEventListener("abort", () => done(leader.close())));
      this.resign = resign;
      log("info", "this manager leads", { epoch });
      void lease.keep(signal).then(resign);
      try {
        await leader.start();
        hold = false;
        led();
      } catch (thrown) {
        log("warn", `could not take the jobs over: ${messageOf(thrown)}`);
        resign();
      }
      await over;
      this.resign = undefined;
      if (this.closing.signal.aborted) return;
      log("warn", "this manager no longer leads", { epoch });
      await sleep(clock, timing.probeMs);
    }
  }
}
