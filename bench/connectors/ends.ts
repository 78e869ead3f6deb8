// The sources and sinks under test, with their defaults. Messages are JSON.
import type { Sink, Source } from "millrace";
import { jetstreamSink, jetstreamSource, kafkaSink, kafkaSource, postgresSink } from "millrace/connectors";
import type { Fare } from "#labs/taxi/records";

export const PARTITIONS = 3;

export const FARE_COLUMNS = {
  rideId: "integer",
  taxiId: "bigint",
  driverId: "bigint",
  startTime: "timestamptz",
  paymentType: "text",
  tip: "double precision",
  tolls: "double precision",
  totalFare: "double precision",
} as const;

/** Where fares are kept. It reaches a job as JSON. */
export type Address =
  | { readonly kind: "kafka"; readonly brokers: string; readonly topic: string }
  | { readonly kind: "jetstream"; readonly url: string; readonly stream: string }
  | { readonly kind: "postgres"; readonly url: string; readonly keyed: boolean };

const subjectsOf = (stream: string): string[] => Array.from({ length: PARTITIONS }, (_, index) => `${stream}.${index}`);

export function sinkAt(address: Address): Sink<Fare> {
  switch (address.kind) {
    case "kafka":
      return kafkaSink<Fare>({ ...address, key: (fare) => String(fare.driverId) });
    case "jetstream": {
      const subjects = subjectsOf(address.stream);
      return jetstreamSink<Fare>({ ...address, subject: (fare) => subjects[fare.driverId % PARTITIONS] });
    }
    case "postgres": {
      const key = address.keyed ? (["rideId"] as const) : [];
      return postgresSink<Fare>({ url: address.url, table: "fares", columns: FARE_COLUMNS, key });
    }
  }
}

export function sourceAt(address: Address): Source<Fare> {
  switch (address.kind) {
    case "kafka":
      return kafkaSource<Fare>({ ...address, end: "latest" });
    case "jetstream":
      return jetstreamSource<Fare>({ ...address, subjects: subjectsOf(address.stream), end: "latest" });
    case "postgres":
      throw new Error("Postgres has no source");
  }
}
