import { constants } from "node:os";

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
/** npm passes on the Ctrl-C that the terminal has already sent to us. */
const ECHO_MS = 300;

/** Resolves with the usual exit code at the first Ctrl-C or SIGTERM. A second one ends the process at once. */
export function interrupted(): Promise<number> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    for (const signal of SIGNALS) {
      process.on(signal, () => {
        firstAt ??= performance.now();
        if (performance.now() - firstAt > ECHO_MS) process.kill(process.pid, "SIGKILL");
        resolve(128 + constants.signals[signal]);
      });
    }
  });
}
