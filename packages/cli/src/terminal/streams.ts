// Results go to stdout, and everything else to stderr.
import { write } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { FatalError, messageOf } from "#runtime/errors";

/** Whatever read our output has had enough, as `head` does. */
export class ClosedPipeError extends Error {}

const writeSome = promisify(write);
let queue: Promise<unknown> = Promise.resolve();
let liveLine = "";

// With nobody to tell, there is nothing to do about it.
process.stderr.on("error", () => {});

/** Writes text to stdout, whole and in order. `process.stdout` would block the event loop while a pipe is full. */
export function emit(text: string): Promise<void> {
  const done = queue.then(async () => {
    showLive("");
    const bytes = Buffer.from(text);
    for (let written = 0; written < bytes.length; ) {
      try {
        written += (await writeSome(1, bytes, written)).bytesWritten;
      } catch (thrown) {
        const { code } = thrown as NodeJS.ErrnoException;
        if (code === "EPIPE" || code === "ECONNRESET") throw new ClosedPipeError();
        if (code !== "EAGAIN") throw new FatalError(`cannot write the output: ${messageOf(thrown)}`);
        await sleep(2);
      }
    }
  });
  queue = done.catch(() => {});
  return done;
}

export function emitJson(value: unknown): Promise<void> {
  return emit(`${JSON.stringify(value)}\n`);
}

/** Writes a line to stderr. */
export function note(line: string): void {
  showLive("");
  process.stderr.write(`${plain(line)}\n`);
}

/** Replaces the line at the bottom of a terminal. */
export function showLive(line: string): void {
  if (!process.stderr.isTTY || line === liveLine) return;
  liveLine = line;
  process.stderr.write(`\r\x1b[K${plain(line).slice(0, (process.stderr.columns || 80) - 1)}`);
}

/** Keeps text that came from data from steering the terminal. */
export function plain(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** Resolves when what was written through `process.stdout` and `process.stderr` has left. */
export async function flushed(): Promise<void> {
  const pending = [process.stdout, process.stderr].filter((stream) => stream.writableLength > 0);
  await Promise.all(pending.map((stream) => new Promise((done) => stream.write("", done))));
}
