import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { TestCluster } from "../support/cluster.js";
import { expectExactTotals, TOTALS_JOB } from "../support/jobs.js";
import { committedLines, scratch, until } from "../support/processes.js";

/** The totals job on a cluster of real processes, paced by the test. */
export class Stage {
  private tenths = 0;

  private constructor(readonly cluster: TestCluster) {}

  /** Resolves once the job has committed its first rows. */
  static async start(options: Parameters<typeof TestCluster.start>[0] = {}, ...flags: string[]): Promise<Stage> {
    const stage = new Stage(
      await TestCluster.start({ workers: 2, folder: scratch({ "job.ts": TOTALS_JOB }), ...options }),
    );
    await stage.cluster.do("submit", "job.ts", ...flags);
    await stage.cluster.until("totals", "rows are committed", () => stage.rows().length > 0);
    return stage;
  }

  rows(): string[] {
    return committedLines(this.path("out"));
  }

  /** Lets more input through, so that the next fault finds records on their way. */
  feed(): void {
    writeFileSync(this.path(`more-${++this.tenths}`), "");
  }

  /** Feeds, and waits until rows that only the new input can give are committed. */
  async progress() {
    this.feed();
    const startsLate = (row: string): boolean => Number(row.split(" ")[1]) > this.tenths * 2000;
    return this.cluster.until("totals", "the job makes progress", () => this.rows().some(startsLate));
  }

  /** Resolves with the pid of a worker whose sink is waiting in that phase. */
  async hold(phase: "open" | "save" | "commit", cause: () => unknown = () => this.feed()): Promise<number> {
    writeFileSync(this.path("held"), "");
    writeFileSync(this.path(`hold-${phase}`), "");
    await cause();
    return until(`a sink waits to ${phase}`, () => Number(readFileSync(this.path("held"), "utf8")));
  }

  release(phase: "open" | "save" | "commit"): void {
    rmSync(this.path(`hold-${phase}`));
  }

  restartedAfter(attempt: number) {
    return this.cluster.until("totals", "the job restarts", (job) => job.attempt > attempt && job.state === "running");
  }

  status() {
    return this.cluster.client.call("status", "totals");
  }

  /** Lets the job end, and checks that no row is lost and none repeated. */
  async finish() {
    writeFileSync(this.path("go"), "");
    const status = await this.cluster.until("totals", "the job finishes", (job) => job.state === "finished");
    expectExactTotals(this.cluster.folder);
    expect(status.records).toMatchObject({ read: 20_000, late: 0 });
    return status;
  }

  private path(name: string): string {
    return join(this.cluster.folder, name);
  }
}
