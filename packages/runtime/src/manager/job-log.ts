import type { Store } from "../ports/store.js";
import type { LogEntry } from "../protocol/status.js";
import { tokenOf } from "./record.js";
import type { JobOutput } from "./term.js";

/** Even as escapes of six bytes each, this many fit in an entry of the store's log. */
const ENTRY_CHARACTERS = 128 * 1024;

interface Stored extends LogEntry {
  readonly version: 1;
  readonly run: string;
}

/** Keeps jobs' output in the store, where `readJobLog` finds it. */
export function storedOutput(store: Store): JobOutput {
  let queue: Promise<unknown> = Promise.resolve();
  return ({ name, run }, entry) => {
    const done = queue.then(async () => {
      for (let start = 0; start < entry.text.length; start += ENTRY_CHARACTERS) {
        const stored: Stored = { version: 1, run, ...entry, text: entry.text.slice(start, start + ENTRY_CHARACTERS) };
        await store.append(tokenOf(name), Buffer.from(JSON.stringify(stored)));
      }
    });
    queue = done.catch(() => {});
    return done;
  };
}

/** Some of a run's log, and the cursor to go on from. The cursor stays the same only at the log's end. */
export async function readJobLog(
  store: Store,
  job: { readonly name: string; readonly run: string },
  cursor: number,
): Promise<{ entries: LogEntry[]; cursor: number }> {
  const page = await store.readLog(tokenOf(job.name), cursor);
  const entries = page
    .map(({ value }): Stored => JSON.parse(Buffer.from(value).toString()))
    .filter(({ run }) => run === job.run)
    .map(({ at, kind, text }) => ({ at, kind, text }));
  return { entries, cursor: page.at(-1)?.revision ?? cursor };
}
