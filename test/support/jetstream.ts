import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connect, type JetStreamManager, type JsMsg, type NatsConnection, type StreamConfig } from "nats";
import { findNatsServer, natsOptions } from "#runtime/nats";
import { freePort, launch, type Restartable, restartable } from "./server-process.js";

const LOGIN = { user: "app", password: "nats-s3cret" };

/** A NATS server that holds a job's input or output, and is no part of the cluster that runs the job. */
export interface JetStream extends Restartable {
  /** With a user and password in it. */
  readonly url: string;
  readonly port: number;
  /** Runs `action` on a connection of its own. */
  manage<Result>(action: (manager: JetStreamManager, connection: NatsConnection) => Promise<Result>): Promise<Result>;
  /** Creates a stream whose subjects are its name and then anything. Returns the name. */
  createStream(config?: Partial<StreamConfig>): Promise<string>;
  publish(messages: readonly (readonly [subject: string, text: string])[]): Promise<void>;
  read(stream: string): Promise<JsMsg[]>;
}

export async function startJetStream(): Promise<JetStream> {
  const folder = mkdtempSync(join(tmpdir(), "millrace-jetstream-"));
  const port = await freePort();
  const binary = (await findNatsServer(console.error)) ?? "nats-server";
  const login = ["--user", LOGIN.user, "--pass", LOGIN.password];
  const command = [binary, "--jetstream", "--store_dir", folder, "--addr", "127.0.0.1", "--port", `${port}`, ...login];
  const server = await restartable(
    () => launch({ command, ready: "Server is ready", signal: "KILL" }),
    () => rmSync(folder, { recursive: true, force: true }),
  );
  const url = `nats://${LOGIN.user}:${LOGIN.password}@127.0.0.1:${port}`;
  const manage: JetStream["manage"] = async (action) => {
    const connection = await connect({ ...natsOptions({ url }), noAsyncTraces: true });
    return action(await connection.jetstreamManager({ timeout: 60_000 }), connection).finally(() => connection.close());
  };
  let streams = 0;
  return {
    ...server,
    url,
    port,
    manage,
    async createStream(config) {
      const name = `s${++streams}`;
      await manage((manager) => manager.streams.add({ name, subjects: [`${name}.>`], ...config }));
      return name;
    },
    publish: (messages) =>
      manage(async (manager) => {
        const client = manager.jetstream();
        await Promise.all(messages.map(([subject, text]) => client.publish(subject, text)));
      }),
    read: (stream) =>
      manage(async (manager) => {
        const count = (await manager.streams.info(stream)).state.messages;
        const messages: JsMsg[] = [];
        if (count === 0) return messages;
        const consumer = await manager.jetstream().consumers.get(stream);
        for await (const message of await consumer.fetch({ max_messages: count })) messages.push(message);
        return messages;
      }),
  };
}
