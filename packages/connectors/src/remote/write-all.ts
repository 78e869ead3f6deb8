import { randomUUID } from "node:crypto";
import { NO_TIME, type Sink } from "#runtime";

const BATCH_RECORDS = 256;

/**
 * Writes values to a sink outside any job, to fill a topic, a stream or a table, and returns how many there
 * were. It waits out an outage until `signal` aborts. What a failed call had committed stays.
 */
export async function writeAll<T>(
  sink: Sink<T>,
  values: Iterable<T> | AsyncIterable<T>,
  options: { readonly signal?: AbortSignal } = {},
): Promise<number> {
  const job = { name: "write-all", run: randomUUID(), attempt: 1, directory: process.cwd() };
  await sink.check?.(job);
  const writer = await sink.open({
    job,
    id: sink.name,
    subtask: 0,
    parallelism: 1,
    signal: options.signal ?? new AbortController().signal,
    warn: (message) => void process.stderr.write(`${message}\n`),
    print: (text) => new Promise((resolve) => process.stdout.write(text, () => resolve())),
  });
  let batch: T[] = [];
  let count = 0;
  let checkpoint = 0;

  async function flush(last: boolean): Promise<void> {
    options.signal?.throwIfAborted();
    count += batch.length;
    if (batch.length > 0) await writer.write(batch, new Float64Array(batch.length).fill(NO_TIME));
    batch = [];
    if (!last && !writer.full?.()) return;
    const pending = await writer.prepare?.(++checkpoint);
    if (pending !== undefined) await writer.commit?.(pending, { run: job.run, sink: sink.name, writer: 0, checkpoint });
  }

  try {
    await writer.recovered?.();
    for await (const value of values) if (batch.push(value) === BATCH_RECORDS) await flush(false);
    await flush(true);
    return count;
  } finally {
    await writer.close?.();
  }
}
