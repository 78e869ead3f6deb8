// What each connector is measured against: a real server on loopback.
import { startJetStream } from "../../test/support/jetstream.js";
import { startKafka } from "../../test/support/kafka.js";
import { startPostgres } from "../../test/support/postgres.js";
import { type Address, FARE_COLUMNS, PARTITIONS } from "./ends.js";

/** An empty topic, stream or table. */
export interface Target {
  readonly address: Address;
  /** For a target that has no source: the id and tip of each row in it. */
  rows?(): Promise<{ readonly rideId: number; readonly tip: number }[]>;
  remove(): Promise<unknown>;
}

export interface Server {
  newTarget(): Promise<Target>;
  stop(): Promise<void>;
}

export async function topics(): Promise<Server> {
  const { brokers, createTopic, ask, stop } = await startKafka({ jvmOptions: ["-Xmx1g"] });
  return {
    async newTarget() {
      const topic = await createTopic(PARTITIONS, { "file.delete.delay.ms": "0" });
      return { address: { kind: "kafka", brokers, topic }, remove: () => ask("delete", { topic }) };
    },
    stop,
  };
}

export async function streams(): Promise<Server> {
  const { url, createStream, manage, stop } = await startJetStream();
  return {
    async newTarget() {
      const stream = await createStream();
      return { address: { kind: "jetstream", url, stream }, remove: () => manage((api) => api.streams.delete(stream)) };
    },
    stop,
  };
}

export async function tables(keyed: boolean): Promise<Server> {
  const { url, query, stop } = await startPostgres();
  const columns = Object.entries(FARE_COLUMNS).map(([name, type]) => `"${name}" ${type}`);
  return {
    async newTarget() {
      await query(`CREATE TABLE fares (${columns.join(", ")}${keyed ? ', PRIMARY KEY ("rideId")' : ""})`);
      return {
        address: { kind: "postgres", url, keyed },
        rows: async () => (await query('SELECT "rideId", tip FROM fares')) as { rideId: number; tip: number }[],
        remove: () => query("DROP TABLE fares"),
      };
    },
    stop,
  };
}
