import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connect, type JetStreamManager, type JsMsg, type NatsConnection, type StreamConfig } from "nats";
import { findNatsServer, natsOptions } from "#runtime/nats";
import { freePort, launch, type Restartable, restartable } from "./server-process.js";

const LOGIN = { user: "app", password: "nats-s3cret" };

/** A NATS server that holds a job's input or output, and is no part of the cluster that runs the job. */
export interface JetStream extends Restartable {
  /** With a user and password in it. */
  readonly url: string;
  readonly port: number;
  /** Each is named by its place here. */
  readonly members: readonly (Restartable & { readonly port: number })[];
  /** Runs `action` on a connection of its own. */
  manage<Result>(action: (manager: JetStreamManager, connection: NatsConnection) => Promise<Result>): Promise<Result>;
  /** Creates a stream whose subjects are its name and then anything. Returns the name. */
  createStream(config?: Partial<StreamConfig>): Promise<string>;
  publish(messages: readonly (readonly [subject: string, text: string])[]): Promise<void>;
  read(stream: string): Promise<JsMsg[]>;
}

/** With several `servers` they form a cluster, and streams have a replica on each. `url` names the first. */
export async function startJetStream({ servers = 1 } = {}): Promise<JetStream> {
  const routePorts = servers === 1 ? [] : await Promise.all(Array.from({ length: servers }, freePort));
  const members = await Promise.all(Array.from({ length: servers }, (_, index) => startMember(index, routePorts)));
  const onAll = (step: keyof Restartable) => async () => void (await Promise.all(members.map((each) => each[step]())));
  const { port } = members[0];
  const url = `nats://${LOGIN.user}:${LOGIN.password}@127.0.0.1:${port}`;
  const manage: JetStream["manage"] = async (action) => {
    const connection = await connect({ ...natsOptions({ url }), noAsyncTraces: true });
    return action(await connection.jetstreamManager({ timeout: 60_000, checkAPI: false }), connection).finally(() =>
      connection.close(),
    );
  };
  // A cluster takes a moment to elect a leader, and that a moment to hear of every member.
  await eventually(() =>
    manage(async (_, connection) => {
      const { streams } = await connection.jetstreamManager({ timeout: 500, checkAPI: false });
      await streams.add({ name: "ready", num_replicas: servers });
    }),
  );
  let streams = 0;
  return {
    crash: onAll("crash"),
    restart: onAll("restart"),
    stop: onAll("stop"),
    members,
    url,
    port,
    manage,
    async createStream(config) {
      const name = `s${++streams}`;
      await manage((manager) =>
        manager.streams.add({ name, subjects: [`${name}.>`], num_replicas: servers, ...config }),
      );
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

async function startMember(index: number, routePorts: readonly number[]): Promise<Restartable & { port: number }> {
  const folder = mkdtempSync(join(tmpdir(), "millrace-jetstream-"));
  const port = await freePort();
  const routes = routePorts.map((port) => `nats://127.0.0.1:${port}`);
  const cluster = routes.length > 0 && { cluster_name: "test", cluster: routes[index], routes: routes.join() };
  const flags = { name: index, addr: "127.0.0.1", port, store_dir: folder, user: LOGIN.user, pass: LOGIN.password };
  const command = [
    (await findNatsServer(console.error)) ?? "nats-server",
    "--jetstream",
    ...Object.entries({ ...flags, ...cluster }).map(([name, value]) => `--${name}=${value}`),
  ];
  const server = await restartable(
    () => launch({ command, ready: "Server is ready", signal: "KILL" }),
    () => rmSync(folder, { recursive: true, force: true }),
  );
  return { ...server, port };
}

async function eventually(action: () => Promise<unknown>, tries = 300): Promise<unknown> {
  return action().catch((error) =>
    tries > 1 ? sleep(100).then(() => eventually(action, tries - 1)) : Promise.reject(error),
  );
}
