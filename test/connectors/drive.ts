// Calls sources and sinks the way the runtime does, one step at a time.
import { randomUUID } from "node:crypto";
import { expect, onTestFinished } from "vitest";
import { packValue, unpackValue } from "#runtime";

/** For `expect.poll` and `vi.waitFor`. */
export const PATIENTLY = { timeout: 100_000, interval: 20 };

export const range = (start, end) => Array.from({ length: end - start }, (_, index) => start + index);
export const ascending = (numbers) => numbers.toSorted((a, b) => a - b);

function subtaskContext({ run = randomUUID(), attempt = 1, subtask = 0, parallelism = 1, id = "step" } = {}) {
  const ended = new AbortController();
  const warnings = [];
  const job = { name: "test", run, attempt, directory: process.cwd() };
  const context = { job, id, subtask, parallelism, signal: ended.signal, warn: (text) => warnings.push(text) };
  onTestFinished(() => ended.abort());
  return { context, warnings, abort: () => ended.abort() };
}

/** Opens one subtask of a sink. What it prepares goes through the encoding of a checkpoint. */
export async function openWriter(sink, place = {}) {
  const { context, warnings, abort } = subtaskContext(place);
  const writer = await sink.open(context);
  onTestFinished(() => writer.close?.());
  const write = async (values) => writer.write(values, new Float64Array(values.length).fill(Number.NaN));
  async function prepare(checkpoint, values = []) {
    if (values.length > 0) await write(values);
    const pending = unpackValue(packValue(await writer.prepare(checkpoint)));
    return { pending, id: { run: context.job.run, sink: context.id, writer: context.subtask, checkpoint } };
  }
  const commit = async ({ pending, id }) => writer.commit(pending, id);
  return {
    writer,
    warnings,
    abort,
    write,
    prepare,
    commit,
    publish: async (checkpoint, values) => commit(await prepare(checkpoint, values)),
  };
}

export const listSplits = (source, again = false) => source.splits(subtaskContext().context, again);

export async function openReader(source, split, position = undefined) {
  const { context, warnings } = subtaskContext();
  const reader = await source.open(split, position, context);
  onTestFinished(() => reader.close());

  /** Reads until the split ends or `count` records have come; with no count, until it has caught up. */
  async function take(count = undefined) {
    const taken = { values: [], times: [], bad: [], position, done: false };
    while (!taken.done && taken.values.length !== count) {
      const chunk = await reader.read(Math.min(500, (count ?? Infinity) - taken.values.length));
      taken.values.push(...chunk.values);
      taken.times.push(...chunk.times);
      taken.bad.push(...chunk.bad);
      Object.assign(taken, { position: unpackValue(packValue(chunk.position)), done: chunk.done });
      if (count === undefined && !source.bounded && chunk.values.length + chunk.bad.length === 0) break;
    }
    return taken;
  }
  return { reader, warnings, take };
}

export const openFirst = async (source, position?) => openReader(source, (await listSplits(source))[0], position);

/** What each split holds now. */
export async function readSplits(source) {
  const splits = await listSplits(source);
  return Promise.all(splits.map(async (split) => (await (await openReader(source, split)).take()).values));
}

/** The message with which a source or sink refuses its job. Nothing that the error carries may show a password. */
export async function refusal(create) {
  const error = await (async () => create().check({ directory: process.cwd() }))().then(
    () => expect.unreachable("the job was accepted"),
    (error) => error,
  );
  expect(error.name, error.stack).toBe("UsageError");
  expect(`${error.stack} ${error.cause}`).not.toContain("s3cret");
  return error.message;
}
