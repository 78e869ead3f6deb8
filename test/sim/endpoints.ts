// The simulated jobs' source and sink. They stand for servers outside the cluster.
import type { CommitId, Sink, Source } from "millrace";
import { sleep } from "#runtime/ports/clock";
import type { Event } from "../support/stateful-jobs.js";
import type { SimProcess } from "./process.js";
import type { World } from "./world.js";

/** Deals the events to some splits, each of which takes about `durationMs` to read, in chunks of any size. */
export function pacedSource(
  world: World,
  process: SimProcess,
  events: readonly Event[],
  splits: number,
  durationMs: number,
): Source<Event, { id: string; slot: number }, number> {
  return {
    name: "simulated",
    bounded: true,
    splits: () => Array.from({ length: splits }, (_, slot) => ({ id: `split-${slot}`, slot })),
    open({ slot }, from = 0) {
      const own = events.filter((_, index) => index % splits === slot);
      let position = from;
      return {
        async read() {
          const values = own.slice(position, position + world.random.whole(1, 8)).map((event) => ({ ...event }));
          await sleep(process.clock, world.random.between(0, (2 * durationMs * values.length) / events.length));
          position += values.length;
          return { values, position, done: position >= own.length };
        },
      };
    },
  };
}

/** A database that takes rows and their marker in one transaction. */
export class Target {
  readonly rows: string[] = [];
  /** Called as a commit leaves a process, so that a fault can strike just then. */
  onCommit: (process: SimProcess) => void = () => {};
  private readonly markers = new Map<string, number>();

  constructor(private readonly world: World) {}

  sinkIn(process: SimProcess, fullAt: number): Sink<string, string[]> {
    return {
      name: "simulated",
      open: ({ signal }) => {
        let held: string[] = [];
        return {
          write: (values) => {
            held.push(...values);
            return this.world.random.chance(0.2) ? sleep(process.clock, this.world.random.between(0, 10)) : undefined;
          },
          full: () => held.length >= fullAt,
          prepare() {
            const pending = held;
            held = [];
            return pending.length > 0 ? pending : undefined;
          },
          commit: async (rows, id) => {
            for (;;) {
              signal.throwIfAborted();
              const done = process.call(() => this.commit(rows, id));
              this.onCommit(process);
              try {
                return await done;
              } catch {
                // Like a real sink, it tries again for as long as the attempt lasts.
              }
            }
          },
        };
      },
    };
  }

  private commit(rows: readonly string[], { run, sink, writer, checkpoint }: CommitId): void {
    const key = `${run}/${sink}/${writer}`;
    if ((this.markers.get(key) ?? 0) >= checkpoint && this.world.broken !== "marker") return;
    this.markers.set(key, checkpoint);
    this.rows.push(...rows);
    this.world.note(`writer ${writer} commits ${rows.length} rows of checkpoint ${checkpoint}`);
  }
}
