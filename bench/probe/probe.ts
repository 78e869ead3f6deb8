import { appendFileSync } from "node:fs";
import type { Chunk, Source, Split } from "millrace";

/**
 * What the sources and sinks of a job under test append to one file, in both engines. The harness times a run by these
 * lines alone, so it takes neither engine's word for anything. `at` is the wall clock, in milliseconds.
 */
export type ProbeLine = { readonly at: number } & (
  | { readonly kind: "read" /** Since this reader's last line. */; readonly records: number }
  | { readonly kind: "written"; readonly rows: number /** Of the rows' hashes, modulo 2^32. */; readonly sum: number }
  | { readonly kind: "began" /** The process in which a sink has had its first row. */; readonly pid: number }
  | { readonly kind: "checkpoint" }
  | { readonly kind: "delays" /** How many records there were for each `bucketOf`. */; readonly buckets: number[] }
);

const REPORT_EVERY_MS = 25;

/** Buckets of delay are 2% wide. */
export const bucketOf = (delayUs: number): number => Math.floor(50 * Math.log(Math.max(1, delayUs)));
export const delayUsOf = (bucket: number): number => Math.exp((bucket + 0.5) / 50);

/** One belongs to each reader and each writer. */
export class Probe {
  private unreported = 0;
  private readAt = 0;
  private reportedAt = 0;

  constructor(private readonly file: string) {}

  read(records: number, last: boolean): void {
    this.unreported += records;
    this.readAt = Date.now();
    if (last || this.readAt - this.reportedAt >= REPORT_EVERY_MS) this.flush();
  }

  flush(): void {
    if (this.unreported > 0) this.append({ kind: "read", at: this.readAt, records: this.unreported });
    this.unreported = 0;
    this.reportedAt = this.readAt;
  }

  append(line: ProbeLine): void {
    appendFileSync(this.file, `${JSON.stringify(line)}\n`);
  }
}

/** The same source, reporting how far it has been read. */
export function probed<T, S extends Split, Position>(
  source: Source<T, S, Position>,
  file: string,
): Source<T, S, Position> {
  return {
    ...source,
    async open(split, position, context) {
      const reader = await source.open(split, position, context);
      const probe = new Probe(file);
      const report = (chunk: Chunk<T, Position>): Chunk<T, Position> => {
        probe.read(chunk.values.length, chunk.done === true);
        return chunk;
      };
      return {
        read(limit) {
          const chunk = reader.read(limit);
          return chunk instanceof Promise ? chunk.then(report) : report(chunk);
        },
        close: () => reader.close?.(),
      };
    },
  };
}
