import { crc32 } from "node:zlib";
import { ManualClock } from "#runtime/ports/memory/clock";
import { MemoryStore } from "#runtime/ports/memory/store";
import { MemoryNetwork } from "#runtime/ports/memory/transport";
import type { SimProcess, SimTransport } from "./process.js";
import { Random } from "./random.js";

/** A safeguard that a run does without, to show that the simulation would notice. */
export type Breakage = "alignment" | "manager-fencing" | "task-fencing" | "marker";

/** What all simulated processes share: time, chance, the network and the store. */
export class World {
  readonly clock = new ManualClock(1_700_000_000_000);
  readonly store = new MemoryStore();
  readonly random: Random;
  /** What faults turn up for a while: the chances that a message is lost and that a store call fails, and the longest delay. */
  readonly weather = { loss: 0, storeErrors: 0, delayMs: 2 };
  /** Sums up every event and its moment. Two runs with the same digest went the same way. */
  digest = 0;
  /** Called as a manager begins to make a checkpoint durable, so that a fault can strike just then. */
  onManifest: (manager: SimProcess) => void = () => {};

  /** Messages between two processes keep their order, as on one connection. */
  readonly network = new MemoryNetwork((sender, receiver, arrive, subject) => {
    const [from, to] = [sender, receiver] as SimTransport[];
    if (from.process.cutOff || to.process.cutOff || this.random.chance(this.weather.loss)) return;
    const moment = Math.max(this.clock.elapsed() + this.delay(), (from.lastArrival.get(to) ?? 0) + 1e-6);
    from.lastArrival.set(to, moment);
    to.clock.after(moment - this.clock.elapsed(), () => {
      this.digest = crc32(`${moment}${subject}`, this.digest);
      arrive();
    });
  });

  constructor(
    seed: number,
    readonly broken?: Breakage,
    private readonly show?: (line: string) => void,
  ) {
    this.random = new Random(seed);
  }

  /** Mostly short, now and then up to the longest. */
  delay(): number {
    return this.weather.delayMs * this.random.next() ** 3;
  }

  note(event: string): void {
    const line = `${this.clock.elapsed().toFixed(3).padStart(10)} ${event}`;
    this.digest = crc32(line, this.digest);
    this.show?.(line);
  }

  /** Runs one action after another, each with all the promises that it settles, until `done` or the time limit. */
  async run(done: () => boolean, limitMs: number): Promise<boolean> {
    for (;;) {
      await new Promise((drained) => process.nextTick(drained));
      if (done()) return true;
      if (!this.clock.step(limitMs)) return false;
    }
  }
}
