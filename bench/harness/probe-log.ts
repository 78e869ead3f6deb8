import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { ProbeLine } from "../probe/probe.js";
import { SCRATCH } from "./scratch.js";

let made = 0;

/** The file that one run's probes append to. */
export class ProbeLog {
  readonly file = join(SCRATCH, `probe-${++made}.jsonl`);

  constructor() {
    writeFileSync(this.file, "");
  }

  lines<Kind extends ProbeLine["kind"]>(kind: Kind): Extract<ProbeLine, { kind: Kind }>[] {
    // What follows the last line break is still being written.
    const lines = readFileSync(this.file, "utf8").split("\n").slice(0, -1);
    return lines.map((line) => JSON.parse(line)).filter((line) => line.kind === kind);
  }

  /** The rows written and their hashes, over all subtasks. */
  checksum(): string {
    const written = this.lines("written");
    const rows = written.reduce((total, line) => total + line.rows, 0);
    const sum = written.reduce((total, line) => (total + line.sum) >>> 0, 0);
    return `${rows} rows, ${sum.toString(16)}`;
  }

  /**
   * The part of a run that counts: from when `warmUpShare` of the input has been read, so that start-up and the JIT's
   * first work are left out, until the last row has been written.
   */
  steadySpan(warmUpShare = 1 / 3): { from: number; to: number; recordsPerSecond: number; recordsInAll: number } {
    const reads = this.lines("read").sort((a, b) => a.at - b.at);
    if (reads.length === 0) throw new Error("the job reported no record read");
    const recordsInAll = reads.reduce((total, line) => total + line.records, 0);
    const to = this.lines("written").reduce((last, { at }) => Math.max(last, at), reads.at(-1)!.at);
    let from = reads[0].at;
    let warmUp = 0;
    for (const { at, records } of reads) {
      if (warmUp + records > recordsInAll * warmUpShare) break;
      warmUp += records;
      from = at;
    }
    return { from, to, recordsInAll, recordsPerSecond: ((recordsInAll - warmUp) * 1000) / Math.max(1, to - from) };
  }
}
