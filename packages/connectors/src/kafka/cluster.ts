import type { Connection } from "@platformatic/kafka";
import { causesOf } from "../remote/link.js";
import type { KafkaOptions } from "./options.js";

/** The client library, of which only connections, logins, request encodings and compression are used. */
export type Kafka = typeof import("@platformatic/kafka");

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

const CONNECT_TIMEOUT_MS = 10_000;
export const REQUEST_TIMEOUT_MS = 30_000;
const COORDINATOR_OF = { group: 0, transaction: 1 } as const;

/** Kafka's name for the error in a response, such as "OFFSET_OUT_OF_RANGE". */
export function protocolError(error: unknown): string | undefined {
  return causesOf(error)
    .map((cause) => (cause as { apiId?: string } | null)?.apiId)
    .find((id) => id !== undefined);
}

/**
 * Connections to a cluster's brokers, and who leads what. Nothing here is retried or refreshed:
 * after any failure the whole object is dropped, and with it all that may be out of date.
 */
export class Cluster {
  private readonly ready = new Map<string, Promise<Connection>>();
  private readonly opened: Connection[] = [];
  private readonly leaders = new Map<string, (Address | undefined)[]>();
  private readonly coordinators = new Map<string, Address>();
  private seed: Connection | undefined;
  private closed = false;

  constructor(
    readonly kafka: Kafka,
    private readonly seeds: readonly Address[],
    private readonly options: KafkaOptions,
  ) {}

  /** The first of the given brokers that answers. They are tried from a random one on, so one that is stuck cannot block every try. */
  async anyBroker(): Promise<Connection> {
    const first = Math.floor(Math.random() * this.seeds.length);
    for (let tried = 0; !this.seed; tried++) {
      try {
        this.seed = await this.connect(this.seeds[(first + tried) % this.seeds.length]);
      } catch (error) {
        if (tried === this.seeds.length - 1) throw error;
      }
    }
    return this.seed;
  }

  /** The number of brokers, and of partitions in each of these topics (null: in all). A missing topic is left out. */
  async describe(topics: readonly string[] | null): Promise<{ brokers: number; partitions: Map<string, number> }> {
    const request = this.kafka.metadataV12.api.async(await this.anyBroker(), topics && [...topics], false, false);
    // A missing topic or a partition with no leader fails the whole request, though the rest of the answer is good.
    const response = await request.catch((error) => {
      if (!error.response || protocolError(error) === "TOPIC_AUTHORIZATION_FAILED") throw error;
      return error.response as Awaited<typeof request>;
    });
    const partitions = new Map<string, number>();
    for (const topic of response.topics) {
      if (topic.isInternal || topic.errorCode === this.kafka.protocolErrors.UNKNOWN_TOPIC_OR_PARTITION.code) continue;
      if (topic.errorCode !== 0) throw new this.kafka.ProtocolError(topic.errorCode);
      const leaders: (Address | undefined)[] = [];
      for (const { partitionIndex, leaderId } of topic.partitions) {
        leaders[partitionIndex] = response.brokers.find((broker) => broker.nodeId === leaderId);
      }
      this.leaders.set(topic.name!, leaders);
      partitions.set(topic.name!, leaders.length);
    }
    return { brokers: response.brokers.length, partitions };
  }

  async leader({ topic, partition }: TopicPartition): Promise<Connection> {
    if (!this.leaders.get(topic)?.[partition]) await this.describe([topic]);
    const leader = this.leaders.get(topic)?.[partition];
    if (!leader) throw new Error(`partition ${partition} of "${topic}" is missing or has no leader`);
    return this.connect(leader);
  }

  async coordinator(kind: keyof typeof COORDINATOR_OF, name: string): Promise<Connection> {
    const key = `${kind}/${name}`;
    if (!this.coordinators.has(key)) {
      const found = await this.kafka.findCoordinatorV4.api.async(await this.anyBroker(), COORDINATOR_OF[kind], [name]);
      this.coordinators.set(key, found.coordinators[0]);
    }
    return this.connect(this.coordinators.get(key)!);
  }

  close(): void {
    this.closed = true;
    for (const connection of this.opened) {
      connection.close(() => {});
      // The library would wait for unsent bytes, which a frozen broker never takes.
      connection.socket?.destroy();
    }
  }

  private connect({ host, port }: Address): Promise<Connection> {
    if (this.closed) throw new Error("the connection closed");
    const key = `${host}:${port}`;
    let ready = this.ready.get(key);
    if (!ready) {
      const { clientId = "millrace", sasl, tls } = this.options;
      const connection = new this.kafka.Connection(clientId, {
        connectTimeout: CONNECT_TIMEOUT_MS,
        requestTimeout: REQUEST_TIMEOUT_MS,
        sasl,
        tls: tls ? { ...(tls === true ? {} : tls) } : undefined,
        // Hosted clusters route by server name, which must not be an IP address.
        tlsServerName: Boolean(tls) && !/^[\d.]+$|:/.test(host),
      });
      // A broken connection also fails the requests that wait on it, and that is where it is handled.
      connection.on("error", () => {});
      this.opened.push(connection);
      ready = Promise.resolve(connection.connect(host, port)).then(() => connection);
      this.ready.set(key, ready);
    }
    return ready;
  }
}
