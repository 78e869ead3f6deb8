import type { KV } from "nats";
import { FatalError, type Sink, type SinkContext, type SinkWriter, UsageError } from "#runtime";
import { Link, probe } from "../remote/link.js";
import { HELD_BYTES, requireVersion } from "../remote/pending.js";
import { Commit } from "./commit.js";
import type { JetStreamSinkOptions } from "./options.js";
import { Outbox } from "./outbox.js";
import { type Messages, publish, WINDOW_MESSAGES, windowLength } from "./publish.js";
import { API_ERROR, jetstreamServer, type Session, streamInfo, unless } from "./server.js";

/** The key-value bucket that holds every writer's marker. Nothing in it expires. */
const MARKERS = "millrace-commits";

interface PendingMessages extends Messages {
  readonly version: 1;
}

/** Publishes records to a JetStream stream, exactly once and in each subtask's order. */
export function jetstreamSink<T>(options: JetStreamSinkOptions<T>): Sink<T> {
  const server = jetstreamServer(options);
  const { stream, guarantee = "exactly-once" } = options;
  if (guarantee !== "exactly-once" && guarantee !== "at-least-once") {
    throw new UsageError('`guarantee` must be "exactly-once" or "at-least-once"');
  }
  const doing = `write to the stream "${stream}"`;

  async function prepareStream(session: Session): Promise<Outbox<T>> {
    const { streams } = session.manager;
    if (options.create && !(await unless(API_ERROR.noStream, streams.info(stream)))) {
      const { subjects, replicas = 1 } = options.create;
      // Servers from before atomic batches ignore the setting.
      const batches = replicas > 1 && { allow_atomic: true };
      await streams.add({ name: stream, subjects: [...subjects], num_replicas: replicas, ...batches });
    }
    const { config } = await streamInfo(session, stream);
    if (config.no_ack || !config.subjects?.length) {
      throw new FatalError(
        `the stream "${stream}" has no subjects or sends no acknowledgements; write to an ordinary stream`,
      );
    }
    const largest = Math.min(
      session.connection.info!.max_payload,
      config.max_msg_size > 0 ? config.max_msg_size : Infinity,
    );
    const outbox = new Outbox(options, { subjects: config.subjects, messageBytes: largest });
    if (guarantee === "at-least-once") return outbox;
    if (config.retention !== "limits") {
      throw new FatalError(
        `the stream "${stream}" has ${config.retention} retention, so it cannot show what an interrupted commit wrote; use limits retention, or set \`guarantee: "at-least-once"\``,
      );
    }
    await openMarkers(session, stream);
    return outbox;
  }

  return {
    name: "jetstream",
    check: () => probe(server, doing, prepareStream),
    async open(context) {
      const link = new Link(server, context);
      const outbox = await link.run(doing, prepareStream);
      const run = (action: (session: Session) => Promise<void>) => link.run(doing, action);
      const writer =
        guarantee === "exactly-once" ? committing(outbox, stream, run, link, context) : direct(outbox, run);
      return { ...writer, close: () => link.close() };
    },
  };
}

type Run = (action: (session: Session) => Promise<void>) => Promise<void>;

function committing<T>(
  outbox: Outbox<T>,
  stream: string,
  run: Run,
  link: Link<Session>,
  context: SinkContext,
): SinkWriter<T, PendingMessages> {
  let bound: { session: Session; markers: KV } | undefined;
  const waiting = { warn: (message: string) => context.warn(message), pause: (ms: number) => link.pause(ms) };
  return {
    write(values) {
      for (const value of values) outbox.add(value);
    },
    full: () => outbox.bytes >= HELD_BYTES,
    prepare: () => (outbox.bytes === 0 ? undefined : { version: 1, ...outbox.take() }),
    async commit(pending, id) {
      requireVersion(pending, 1, "the JetStream output in the checkpoint");
      await run(async (session) => {
        if (bound?.session !== session) bound = { session, markers: await openMarkers(session, stream) };
        await new Commit({ ...bound, ...waiting, stream }, pending, id).run();
      });
    },
  };
}

function direct<T>(outbox: Outbox<T>, run: Run): SinkWriter<T> {
  return {
    write(values) {
      for (const value of values) outbox.add(value);
      const messages = outbox.take();
      let sent = 0;
      return run(async (session) => {
        while (sent < messages.payloads.length) {
          sent += await publish(session, messages, sent, windowLength(messages, sent, WINDOW_MESSAGES));
        }
      });
    },
  };
}

/** Opens the bucket of markers, creating it with as many replicas as the stream has. Reads go to its leader. */
async function openMarkers(session: Session, stream: string): Promise<KV> {
  const replicas = (await streamInfo(session, stream)).config.num_replicas;
  return session.manager.jetstream().views.kv(MARKERS, { history: 1, replicas, allow_direct: false });
}
