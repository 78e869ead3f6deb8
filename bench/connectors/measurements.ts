// Each connector writes eight-field fares exactly once, and then reads them back.
import { SHUFFLE_KEYS, uniformFare } from "../generators/uniform-fares.js";
import { MillraceJob } from "../harness/millrace.js";
import { median, roundCount } from "../harness/run.js";
import { hasJava } from "../jvm/maven.js";
import { alternate, type Measurement, say } from "../measurements/measurement.js";
import { hashOf } from "../probe/hash.js";
import { formatRate } from "../report/format.js";
import { type Server, streams, tables, topics } from "./targets.js";

/** In records a second. `read` is NaN for a connector with no source. */
interface Rates {
  readonly written: number;
  readonly read: number;
}

/** In the words of `ProbeLog.checksum`. */
function checksumOf(count: number, rowAt: (index: number) => { rideId: number; tip: number }): string {
  let sum = 0;
  for (let index = 0; index < count; index++) {
    const { rideId, tip } = rowAt(index);
    sum = (sum + hashOf(rideId, tip)) >>> 0;
  }
  return `${count} rows, ${sum.toString(16)}`;
}

async function roundTrip(server: Server, count: number, parallelism: number): Promise<Rates> {
  const target = await server.newTarget();
  const run = (direction: "write" | "read") =>
    new MillraceJob("through-connector", count, parallelism, {
      [direction]: JSON.stringify(target.address),
    }).finished();
  const written = (await run("write")).recordsPerSecond;
  const rows = await target.rows?.();
  const back = rows
    ? { checksum: checksumOf(rows.length, (index) => rows[index]), recordsPerSecond: Number.NaN }
    : await run("read");
  await target.remove();
  const expected = checksumOf(count, (index) => uniformFare(index + 1, SHUFFLE_KEYS));
  if (back.checksum !== expected) throw new Error(`${expected} were written, but ${back.checksum} came back`);
  const read = back.recordsPerSecond;
  say(`parallelism ${parallelism}, --count ${count}: written ${formatRate(written)}, read ${formatRate(read)}`);
  return { written, read };
}

/** `start` gives undefined if the server cannot run here. */
function connector(name: string, title: string, size: number, start: () => Promise<Server> | undefined): Measurement {
  return {
    name,
    groups: ["millrace", "connectors"],
    async take({ rounds, scale, parallelisms }) {
      const table = { title, columns: ["Parallelism", "Records/s written", "Records/s read"], rows: [] };
      const server = await start();
      if (!server) return table;
      const count = roundCount(size * scale);
      const takers = parallelisms.map((parallelism) => () => roundTrip(server, count, parallelism));
      const taken = await alternate(rounds, takers).finally(server.stop);
      const rows = taken.map((runs, index) => [
        String(parallelisms[index]),
        formatRate(median(runs.map(({ written }) => written))),
        formatRate(median(runs.map(({ read }) => read))),
      ]);
      return { ...table, rows };
    },
  };
}

function topicsIfJava(): Promise<Server> | undefined {
  if (hasJava()) return topics();
  say("left out: the broker needs java and mvn on the PATH");
  return undefined;
}

export const connectors: readonly Measurement[] = [
  connector("kafka", "Kafka", 2_000_000, topicsIfJava),
  connector("jetstream", "JetStream", 400_000, streams),
  connector("postgres", "Postgres, appending", 600_000, () => tables(false)),
  connector("postgres-upsert", "Postgres, upserting new keys", 500_000, () => tables(true)),
];
