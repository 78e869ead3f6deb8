import { spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { ClusterError } from "../../errors.js";
import { findNatsServer } from "./binary.js";

export interface NatsServerOptions {
  /** Default: whatever `findNatsServer` finds. */
  readonly binary?: string;
  /** Where JetStream keeps its data, with every write synced. Default: a temporary folder, removed with the server. */
  readonly storeDirectory?: string;
  /** Default: any free one. */
  readonly port?: number;
  /** Default: a random one. False leaves logging in to `config`. */
  readonly token?: string | false;
  /** More lines for the server's configuration file. */
  readonly config?: string;
}

export interface NatsServer {
  /** With the token in it. */
  readonly url: string;
  readonly port: number;
  readonly pid: number;
  /** Resolves when the server has gone, for whatever reason. */
  readonly exited: Promise<void>;
  stop(): Promise<void>;
}

const START_TIMEOUT_MS = 60_000;
const LOG_LINES_KEPT = 5;

/**
 * Runs the server ($1) with the configuration in a temporary folder ($2), and ends it when our end of its
 * stdin closes. The kernel closes that even after kill -9, so neither the server nor the folder outlives us.
 */
const GUARD = `exec 3<&0
"$1" -c "$2/nats.conf" </dev/null & server=$!
(read _ <&3; kill -9 $server) 2>/dev/null &
wait $server 2>/dev/null
kill $! 2>/dev/null
rm -rf "$2"`;

/** Starts a nats-server with JetStream on loopback. It never outlives this process. */
export async function startNatsServer(options: NatsServerOptions = {}): Promise<NatsServer> {
  const binary = options.binary ?? (await findNatsServer((line) => console.error(line)));
  if (!binary) throw new ClusterError("no nats-server was found; put one on PATH or name it in NATS_SERVER_BIN");
  const token = options.token ?? randomBytes(18).toString("hex");
  const folder = mkdtempSync(join(tmpdir(), "millrace-"));
  const store = JSON.stringify(resolve(options.storeDirectory ?? folder));
  const config = [
    `listen: "127.0.0.1:${options.port ?? -1}"`,
    `jetstream { store_dir: ${store}${options.storeDirectory ? ", sync_interval: always" : ""} }`,
    token ? `authorization { token: "${token}", timeout: 10 }` : "",
    options.config ?? "",
  ];
  writeFileSync(join(folder, "nats.conf"), config.join("\n"), { mode: 0o600 });

  // On Windows, Node already ends a process's children with it. Elsewhere, `detached` keeps Ctrl-C from
  // reaching the server before its clients have finished.
  const windows = process.platform === "win32";
  const child = windows
    ? spawn(binary, ["-c", join(folder, "nats.conf")], { stdio: ["pipe", "ignore", "pipe"] })
    : spawn("/bin/sh", ["-c", GUARD, "nats-guard", binary, folder], {
        stdio: ["pipe", "ignore", "pipe"],
        detached: true,
      });
  const exited = new Promise<void>((done) => child.once("close", () => done()));
  const stop = async (): Promise<void> => {
    if (windows) child.kill();
    else child.stdin.destroy();
    await exited;
    rmSync(folder, { recursive: true, force: true });
  };

  const log: string[] = [];
  let timer: NodeJS.Timeout | undefined;
  try {
    const { port, pid } = await new Promise<{ port: number; pid: number }>((ready, fail) => {
      let port = 0;
      createInterface({ input: child.stderr }).on("line", (line) => {
        if (log.push(line) > LOG_LINES_KEPT) log.shift();
        port = Number(/Listening for client connections on .*:(\d+)/.exec(line)?.[1] ?? port);
        if (line.endsWith("Server is ready")) ready({ port, pid: Number(/^\[(\d+)\]/.exec(line)?.[1]) });
      });
      const failWith = (what: string) => (): void => fail(new ClusterError(`nats-server ${what}:\n${log.join("\n")}`));
      child.once("error", fail).once("close", failWith("ended while starting"));
      timer = setTimeout(failWith(`was not ready after ${START_TIMEOUT_MS / 1000} s`), START_TIMEOUT_MS);
    });
    return { url: `nats://${token ? `${token}@` : ""}127.0.0.1:${port}`, port, pid, exited, stop };
  } catch (thrown) {
    await stop();
    throw thrown;
  } finally {
    clearTimeout(timer);
  }
}
