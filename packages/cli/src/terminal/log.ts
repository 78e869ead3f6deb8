import type { Log } from "#runtime/cluster";
import { note } from "./streams.js";

/** A long-running process's own log, on stderr: a line of text on a terminal, and of JSON elsewhere. */
export function processLog(role: "manager" | "worker"): Log {
  return (level, message, fields = {}) => {
    const time = new Date().toISOString();
    if (!process.stderr.isTTY) {
      process.stderr.write(`${JSON.stringify({ time, level, role, pid: process.pid, message, ...fields })}\n`);
      return;
    }
    const details = Object.entries(fields).map(([name, value]) => ` ${name}=${JSON.stringify(value)}`);
    note(`${time} ${level} ${message}${details.join("")}`);
  };
}
