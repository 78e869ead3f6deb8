// A web lab's input: files, a Kafka topic or a JetStream stream if the flags name one, and otherwise generated events.
import { type Job, type Source, type Stream, UsageError } from "millrace";
import { type Columns, files, jetstreamSource, json, kafkaSource } from "millrace/connectors";
import { numbered } from "../generator.js";
import { spellingOf } from "../spelling.js";
import { DEFAULT_COUNT, eventOf, OUT_OF_ORDER_MS, type WebEvent } from "./events.js";
import { DEFAULT_TOPIC, type WebOptions } from "./options.js";

type TextField = Exclude<keyof WebEvent, "event_time">;

/** The columns that a CSV file must have besides `event_time`, and those that are read if it has them. */
interface Fields<Field> {
  readonly needs: readonly Field[];
  readonly keeps?: readonly Field[];
}

export function readEvents<Field extends TextField>(
  job: Job,
  options: WebOptions,
  { needs, keeps = [] }: Fields<Field>,
): Stream<Pick<WebEvent, Field | "event_time">> {
  checkInput(options);
  const columns: Columns = Object.fromEntries([
    ["event_time", "time"],
    ...needs.map((name) => [name, "string?"]),
    ...keeps.map((name) => [name, { type: "string", optional: true }]),
  ]);
  const { count, events, endless, rate } = options;
  const source = namedSource<Pick<WebEvent, Field | "event_time">>(options, columns);
  const generated = numbered("web-events", count ?? (endless ? Infinity : DEFAULT_COUNT), OUT_OF_ORDER_MS, eventOf);
  return job
    .from(source ?? generated, {
      time: (event) => event.event_time,
      // With no bound, the rows of a file may be in any order.
      outOfOrder: options.outOfOrder ?? (events === undefined || endless ? OUT_OF_ORDER_MS : undefined),
      // Generated time passes far faster than the wall clock's, and soon overtakes it.
      maxFuture: source ? undefined : Infinity,
      rate,
    })
    .name("events");
}

function namedSource<T>(options: WebOptions, columns: Columns): Source<T> | undefined {
  const { events, kafka, topic = DEFAULT_TOPIC, stream, streamUrl, endless } = options;
  const reading = { ...spellingOf(options), columns };
  if (events !== undefined) return files<T>(events, { ...reading, watch: endless });

  const messages = { format: json<T>(reading), end: endless ? undefined : ("latest" as const) };
  if (kafka !== undefined) return kafkaSource({ brokers: kafka, topic, ...messages });
  if (stream === undefined) return undefined;
  if (!streamUrl) throw new UsageError("--stream needs its server; give --stream-url URL, or set NATS_URL");
  return jetstreamSource({ url: streamUrl, stream, ...messages });
}

/** A flag that would do nothing is refused rather than ignored. */
function checkInput(options: WebOptions): void {
  const [input, other] = (["count", "events", "kafka", "stream"] as const).filter(
    (name) => options[name] !== undefined,
  );
  if (other) throw new UsageError(`--${input} and --${other} each name an input; give one of them`);
  if (input === "count" && options.endless) {
    throw new UsageError("--count and --endless contradict each other; give one of them");
  }
  if (options.topic !== undefined && input !== "kafka") throw new UsageError("--topic needs --kafka BROKERS");
}
