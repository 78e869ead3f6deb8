// Where the jobs under test end. Sinks.java has Flink's twins.
import type { Sink } from "millrace";
import type { Fare } from "#labs/taxi/records";
import { FIRST_DRIVER, monotonicUs } from "../generators/uniform-fares.js";
import { fold, foldText, hashOf } from "./hash.js";
import { bucketOf, Probe } from "./probe.js";

/** What one subtask makes of its rows. The sum must not depend on their order. */
interface Digest<T> {
  add(rows: T[]): void;
  sum(): number;
}

function digesting<T>(file: string, create: () => Digest<T>): Sink<T> {
  return {
    name: "checksum",
    open() {
      const digest = create();
      let rows = 0;
      let at = 0;
      return {
        write(values) {
          digest.add(values);
          rows += values.length;
          at = Date.now();
        },
        close: () => new Probe(file).append({ kind: "written", at, rows, sum: digest.sum() }),
      };
    },
  };
}

export function checksum<T>(file: string, hash: (row: T) => number): Sink<T> {
  return digesting<T>(file, () => {
    let sum = 0;
    return {
      add(rows) {
        for (const row of rows) sum = (sum + hash(row)) | 0;
      },
      sum: () => sum,
    };
  });
}

/** For running totals. Those along the way depend on the order of arrival, so only each key's last is hashed. */
export function lastTotals(file: string, keys: number): Sink<{ readonly key: number; readonly value: number }> {
  return digesting(file, () => {
    const totals = new Float64Array(keys);
    return {
      add(rows) {
        for (const { key, value } of rows) totals[key - FIRST_DRIVER] = value;
      },
      sum: () => totals.reduce((sum, total, key) => (total === 0 ? sum : (sum + hashOf(key, total)) | 0), 0),
    };
  });
}

/** Mixes in a field that is a whole number, a text or null. */
export function foldField(hash: number, field: unknown): number {
  return typeof field === "string" ? foldText(hash, field) : fold(hash, (field as number | null) ?? -1);
}

/** Reports its rows as records read, for a source that cannot be probed itself. */
export function progress(file: string): Sink<unknown> {
  return {
    name: "progress",
    open() {
      const probe = new Probe(file);
      return {
        write: (rows) => probe.read(rows.length, false),
        close: () => probe.flush(),
      };
    },
  };
}

/** For paced fares: reports the first to arrive, and how long after it was due each came, from `firstId` on. */
export function delays(file: string, firstId: number): Sink<Fare> {
  return {
    name: "delays",
    open() {
      const probe = new Probe(file);
      const buckets = new Array<number>(1024).fill(0);
      let begun = false;
      return {
        write(fares) {
          if (!begun) probe.append({ kind: "began", at: Date.now(), pid: process.pid });
          begun = true;
          const nowUs = monotonicUs();
          for (const fare of fares) if (fare.rideId >= firstId) buckets[bucketOf(nowUs - fare.startTime)]++;
        },
        close: () => probe.append({ kind: "delays", at: Date.now(), buckets }),
      };
    },
  };
}
