import type { Options } from "../connector/options.js";
import type { AsyncCalls } from "../function/library.js";
import type { Tuning } from "../lower/lowering.js";
import { Mistake } from "../syntax/place.js";
import { UTC, type Zone, zoneNamed } from "../value/zone.js";

/** What SET can change. */
export class Settings implements Tuning {
  zone: Zone = UTC;
  stateTtlMs: number | undefined;
  idleAfterMs: number | undefined;
  asyncCalls: AsyncCalls = {};
  /** These are settled before a job's function runs, so only a whole script can set them. */
  job: { name?: string; parallelism?: number; checkpointInterval?: number; preAggregate?: boolean } = {};

  apply(options: Options): void {
    const zone = options.text("table.local-time-zone");
    try {
      if (zone !== undefined) this.zone = zoneNamed(zone);
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      options.reject("table.local-time-zone", "must be a time zone such as 'Europe/Berlin', 'UTC' or 'GMT+08:00'");
    }
    const ttlMs = options.milliseconds("table.exec.state.ttl");
    if (ttlMs !== undefined) this.stateTtlMs = ttlMs || undefined;
    this.idleAfterMs = idleAfterOf(options, "table.exec.source.idle-timeout") ?? this.idleAfterMs;

    const attempts = options.integer("table.exec.async-scalar.max-attempts", 1);
    this.asyncCalls = overlaid(this.asyncCalls, {
      concurrency:
        options.integer("table.exec.async-scalar.max-concurrent-operations", 1) ??
        options.integer("table.exec.async-scalar.buffer-capacity", 1),
      timeout: options.milliseconds("table.exec.async-scalar.timeout"),
      retries: attempts && attempts - 1,
      retryDelay: options.milliseconds("table.exec.async-scalar.retry-delay"),
    });
    const phases = options.choice("table.optimizer.agg-phase-strategy", ["AUTO", "TWO_PHASE", "ONE_PHASE"]);
    this.job = overlaid(this.job, {
      name: options.text("pipeline.name") || undefined,
      parallelism:
        options.integer("parallelism.default", 1, 1024) ??
        options.integer("table.exec.resource.default-parallelism", 1, 1024),
      checkpointInterval: options.milliseconds("execution.checkpointing.interval"),
      preAggregate: phases && phases !== "ONE_PHASE",
    });
    options.choice("execution.runtime-mode", ["streaming"]);
    options.choice("execution.checkpointing.mode", ["EXACTLY_ONCE", "AT_LEAST_ONCE"]);
    options.needless(
      /^(table\.exec\.mini-batch\.|table\.dml-sync$|sql-client\.|state\.backend|pipeline\.(object-reuse|auto-watermark-interval)$)/,
      "it tunes Flink itself",
    );
    options.finish();
  }
}

/** In Flink, 0 means never. */
export function idleAfterOf(options: Options, key: string): number | undefined {
  const ms = options.milliseconds(key);
  return ms === 0 ? Number.POSITIVE_INFINITY : ms;
}

function overlaid<T extends object>(old: T, changes: T): T {
  return { ...old, ...Object.fromEntries(Object.entries(changes).filter(([, value]) => value !== undefined)) };
}
