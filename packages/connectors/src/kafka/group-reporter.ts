import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, type SubtaskContext } from "#runtime";
import { Link, type Server } from "../remote/link.js";
import type { Cluster, TopicPartition } from "./cluster.js";
import { commitOffset } from "./offsets.js";

/** How long closing waits for the last offset to get through. */
const LINGER_MS = 2000;

/**
 * Tells a consumer group how far one partition is checkpointed, for the sake of lag tools. The job never reads
 * it back and never waits for it: while one offset is on its way, only the newest is kept.
 */
export class GroupReporter {
  private readonly link: Link<Cluster>;
  private newest = -1;
  private reported = -1;
  private sending: Promise<void> | undefined;
  private stopped = false;

  constructor(
    server: Server<Cluster>,
    private readonly where: TopicPartition,
    private readonly group: string,
    private readonly context: SubtaskContext,
  ) {
    // Not the attempt's signal: a job's last checkpoint comes just before that aborts.
    this.link = new Link(server, { signal: new AbortController().signal, warn: (message) => context.warn(message) });
  }

  report(offset: number): void {
    this.newest = offset;
    if (!this.stopped && offset !== this.reported) this.sending ??= this.send();
  }

  async close(): Promise<void> {
    if (this.sending) await Promise.race([this.sending, sleep(LINGER_MS, undefined, { ref: false })]);
    this.stopped = true;
    this.link.close();
  }

  private async send(): Promise<void> {
    try {
      while (this.reported !== this.newest) {
        await this.link.run(`report offsets to the group "${this.group}"`, async (cluster) => {
          const offset = this.newest;
          await commitOffset(cluster, this.where, this.group, offset);
          this.reported = offset;
        });
      }
    } catch (error) {
      if (!this.stopped) this.context.warn(`${messageOf(error)}; the job goes on, but lag tools will not see it`);
      this.stopped = true;
    }
    this.sending = undefined;
  }
}
