// What `millrace lab seed` does: it writes generated events where a web lab can read them.
import { type Sink, UsageError } from "millrace";
import { jetstreamSink, kafkaSink, writeAll } from "millrace/connectors";
import { DEFAULT_COUNT, eventOf, type WebEvent } from "./events.js";
import { DEFAULT_TOPIC } from "./options.js";

/** The command's flags. */
export interface Seeding {
  readonly kafka?: string;
  readonly topic?: string;
  readonly partitions?: number;
  readonly stream?: string;
  readonly subject?: string;
  readonly nats?: string;
  readonly count?: number;
  readonly first?: number;
}

type Message = Omit<WebEvent, "event_time"> & { event_time: string };

export async function seed(seeding: Seeding): Promise<{ events: number; target: string }> {
  const { count = DEFAULT_COUNT, first = 1 } = seeding;
  const { sink, target } = targetOf(seeding);
  return { events: await writeAll(sink, messages(first, count)), target };
}

function* messages(first: number, count: number): Iterable<Message> {
  for (let id = first; id < first + count; id++) {
    const event = eventOf(id);
    yield { ...event, event_time: new Date(event.event_time).toISOString() };
  }
}

function targetOf(seeding: Seeding): { sink: Sink<Message>; target: string } {
  const { kafka, topic = DEFAULT_TOPIC, partitions = 3, stream, subject = `${stream}.events`, nats } = seeding;
  if ((kafka === undefined) === (stream === undefined)) {
    throw new UsageError("say where the events go, with either --kafka BROKERS or --stream NAME");
  }
  const others = kafka === undefined ? (["topic", "partitions"] as const) : (["subject"] as const);
  const stray = others.find((name) => seeding[name] !== undefined);
  if (stray) throw new UsageError(`--${stray} goes with --${kafka === undefined ? "kafka" : "stream"}; leave it out`);

  if (kafka !== undefined) {
    const sink = kafkaSink<Message>({ brokers: kafka, topic, key: ({ ip }) => ip, create: { partitions } });
    return { sink, target: `the topic ${topic}` };
  }
  if (!nats) throw new UsageError("--stream needs its server; give --nats URL, or set NATS_URL");
  const sink = jetstreamSink<Message>({ url: nats, stream: stream!, subject, create: { subjects: [subject] } });
  return { sink, target: `the stream ${stream}` };
}
