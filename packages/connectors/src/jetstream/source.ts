import { FatalError, type Source, UsageError } from "#runtime";
import { probe, visit } from "../remote/link.js";
import { boundTime } from "../remote/messages.js";
import { requireVersion } from "../remote/pending.js";
import type { JetStreamSourceOptions } from "./options.js";
import { type NextSequence, StreamReader, type StreamSplit } from "./reader.js";
import { jetstreamServer, type Session, streamInfo } from "./server.js";
import { isFilter, overlap } from "./subjects.js";

/** Reads a JetStream stream. A record's event time is when the server stored it, unless the job gives another. */
export function jetstreamSource<Value = unknown, T = Value>(options: JetStreamSourceOptions<Value, T>): Source<T> {
  const server = jetstreamServer(options);
  const { stream, subjects } = options;
  if (subjects) checkFilters(subjects);
  const start = boundOf(options.start === "earliest" ? undefined : options.start, "start");
  const end = boundOf(options.end, "end");
  const doing = `read the stream "${stream}"`;

  async function list(session: Session): Promise<StreamSplit[]> {
    const { config, state } = await streamInfo(session, stream);
    if (config.retention !== "limits") {
      throw new FatalError(
        `the stream "${stream}" has ${config.retention} retention, so it forgets what a job must read again after a failure; read a stream with limits retention`,
      );
    }
    const rewritten = config.mirror || config.sources?.length || config.subject_transform;
    const stray = subjects?.find((filter) => !rewritten && !config.subjects.some((own) => overlap(own, filter)));
    if (stray)
      throw new FatalError(`the stream "${stream}" holds ${config.subjects.join(", ")}, and nothing on ${stray}`);
    const latest = state.last_seq + 1;
    return (subjects ?? [undefined]).map((filter, slot) => ({
      version: 1,
      id: `${stream}/${filter ?? ">"}`,
      slot,
      filter,
      start: options.start === "latest" ? latest : (start.sequence ?? null),
      startMs: start.timeMs,
      end: options.end === undefined ? Infinity : (end.sequence ?? latest),
      endMs: end.timeMs ?? Infinity,
    }));
  }

  const source: Source<T, StreamSplit, NextSequence> = {
    name: "jetstream",
    bounded: options.end !== undefined,
    timed: true,
    check: () => probe(server, doing, list),
    splits: (context) => visit(server, context, doing, list),
    open(split, position, context) {
      requireVersion(split, 1, "the JetStream position in the checkpoint");
      return new StreamReader(server, options, split, position ?? split.start, context);
    },
  };
  return source;
}

function checkFilters(subjects: readonly string[]): void {
  if (!Array.isArray(subjects) || subjects.length === 0 || !subjects.every(isFilter)) {
    throw new UsageError('`subjects` must list subjects or wildcards, as in ["clicks.0", "clicks.1"]');
  }
  subjects.forEach((filter, index) => {
    const other = subjects.slice(0, index).find((other) => overlap(filter, other));
    if (other)
      throw new UsageError(
        `the subjects ${other} and ${filter} overlap, so messages would be read twice; make them disjoint`,
      );
  });
}

function boundOf(
  bound: JetStreamSourceOptions<unknown>["end"],
  option: string,
): { sequence?: number; timeMs?: number } {
  if (bound === undefined || bound === "latest") return {};
  if (typeof bound === "object" && "time" in bound) return { timeMs: boundTime(bound.time, option) };
  if (Number.isSafeInteger(bound.sequence) && bound.sequence >= 1) return bound;
  const words = option === "start" ? '"earliest", "latest"' : '"latest"';
  throw new UsageError(`\`${option}\` must be ${words}, { time } or { sequence } with a sequence of 1 or more`);
}
