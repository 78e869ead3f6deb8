import { rmSync } from "node:fs";
import { join } from "node:path";
import { hashOfFare, SHUFFLE_KEYS, uniformFare } from "../generators/uniform-fares.js";
import { MillraceJob } from "../harness/millrace.js";
import { median, roundCount } from "../harness/run.js";
import { SCRATCH } from "../harness/scratch.js";
import { formatRate } from "../report/format.js";
import { alternate, type Measurement } from "./measurement.js";

const FORMATS = { csv: "CSV", jsonl: "JSON Lines" };

function checksumOfFares(count: number): string {
  let sum = 0;
  for (let id = 1; id <= count; id++) sum = (sum + hashOfFare(uniformFare(id, SHUFFLE_KEYS))) >>> 0;
  return `${count} rows, ${sum.toString(16)}`;
}

/** The sink writes the files that the source then reads, and what comes back must be what the generator made. */
export const fileConnectors: Measurement = {
  name: "files",
  groups: ["millrace", "connectors"],
  async take({ rounds, scale }) {
    const count = roundCount(5_000_000 * scale);
    const expected = checksumOfFares(count);
    const rows: string[][] = [];
    for (const [format, label] of Object.entries(FORMATS)) {
      const folder = join(SCRATCH, format);
      const written = await new MillraceJob("write-files", count, 3, { folder, format }).finished();
      const read = async (): Promise<number> => {
        const { checksum, recordsPerSecond } = await new MillraceJob("read-files", count, 3, { folder }).finished();
        if (checksum !== expected) throw new Error(`${label} gave back ${checksum}, and not ${expected}`);
        return recordsPerSecond;
      };
      const [rates] = await alternate(rounds, [read]);
      rows.push([label, formatRate(median(rates)), formatRate(written.recordsPerSecond)]);
      rmSync(folder, { recursive: true });
    }
    return {
      title: "Files of eight-field rows, on three workers (rows/s)",
      columns: ["Format", "Read", "Write"],
      rows,
    };
  },
};
