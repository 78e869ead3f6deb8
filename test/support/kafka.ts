import { spawn } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { classpathOf } from "../../bench/jvm/maven.js";
import { writeCertificate } from "./certificate.js";
import { freePort, launch, type Restartable, restartable } from "./server-process.js";

export const KAFKA_LOGIN = { username: "app", password: "kafka-s3cret" } as const;

/** Each listener's name and protocol. RELAYED tells clients to come back through `relayPort`. */
const LISTENERS = {
  PLAIN: "PLAINTEXT",
  RELAYED: "PLAINTEXT",
  LOGIN: "SASL_PLAINTEXT",
  SECURE: "SASL_SSL",
  MUTUAL: "SSL",
  CONTROLLER: "PLAINTEXT",
} as const;
type Listener = keyof typeof LISTENERS;

/** These start a JVM sooner, at the cost of its top speed. */
const QUICK_START = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx768m"];

type Settings = Readonly<Record<string, string>>;

export interface KafkaRecord {
  readonly partition?: number;
  readonly offset?: number;
  readonly timestamp?: number;
  readonly key?: string | null;
  readonly value: string | null;
  readonly headers?: Settings;
}

/** A broker, and Kafka's Java clients to fill and inspect it with. */
export interface Kafka extends Restartable {
  /** The listener with no login. */
  readonly brokers: string;
  readonly ports: Readonly<Record<Listener, number>>;
  readonly relayPort: number;
  /** PEM text of the broker's certificate and key, which it also accepts from clients. */
  readonly pem: { readonly cert: string; readonly key: string };
  /** Returns the new topic's name. */
  createTopic(partitions: number, settings?: Settings): Promise<string>;
  produce(topic: string, messages: readonly KafkaRecord[], settings?: Settings): Promise<void>;
  consume(topic: string, isolation?: "read_committed" | "read_uncommitted"): Promise<KafkaRecord[]>;
  /** Resolves when every transaction has ended, and its outcome shows in its partitions. */
  settled(): Promise<void>;
  /** Any other action of Client.java. */
  ask<Result>(action: string, request?: object): Promise<Result>;
}

/** Starts a Kafka broker in KRaft mode on loopback. It needs Java and Maven. */
export async function startKafka({ jvmOptions = QUICK_START } = {}): Promise<Kafka> {
  const classpath = classpathOf("kafka");
  const folder = mkdtempSync(join(tmpdir(), "millrace-kafka-"));
  const ports = {} as Record<Listener, number>;
  for (const name of Object.keys(LISTENERS)) ports[name as Listener] = await freePort();
  const relayPort = await freePort();
  const files = writeCertificate(folder);
  const pem = { cert: readFileSync(files.cert, "utf8"), key: readFileSync(files.key, "utf8") };
  const properties = join(folder, "broker.properties");
  const lines = Object.entries({ "log.dirs": join(folder, "log"), ...brokerSettings(ports, relayPort, pem) });
  writeFileSync(properties, lines.map(([name, value]) => `${name}=${`${value}`.replaceAll("\n", " ")}\n`).join(""));

  const users = [256, 512].map(
    (bits) => `--add-scram=SCRAM-SHA-${bits}=[name=${KAFKA_LOGIN.username},password=${KAFKA_LOGIN.password}]`,
  );
  const format = ["--cluster-id", "bWlsbHJhY2UtdGVzdGluZw", ...users];
  const command = ["java", ...jvmOptions, "-cp", classpath, "millrace.kafka.Broker", properties, ...format];
  const server = await restartable(
    () => launch({ command, ready: "the broker is ready", signal: "KILL" }),
    () => rmSync(folder, { recursive: true, force: true }),
  );
  const brokers = `127.0.0.1:${ports.PLAIN}`;
  const { ask, close } = startClient(classpath, brokers);
  let topics = 0;
  return {
    ...server,
    stop: () => close().then(server.stop),
    brokers,
    ports,
    relayPort,
    pem,
    ask,
    settled: () => ask("settle"),
    async createTopic(partitions, settings = {}) {
      const topic = `t${++topics}`;
      await ask("create", { topic, partitions, settings });
      return topic;
    },
    produce: (topic, messages, settings = {}) => ask("produce", { topic, messages, settings }),
    consume: (topic, isolation = "read_committed") =>
      ask("consume", { topic, settings: { "isolation.level": isolation, "fetch.max.wait.ms": "10" } }),
  };
}

function brokerSettings(ports: Kafka["ports"], relayPort: number, pem: Kafka["pem"]): Record<string, string | number> {
  const addresses = (ports: object) => Object.entries(ports).map(([name, port]) => `${name}://127.0.0.1:${port}`);
  const plain = `org.apache.kafka.common.security.plain.PlainLoginModule required user_${KAFKA_LOGIN.username}="${KAFKA_LOGIN.password}";`;
  const scram = "org.apache.kafka.common.security.scram.ScramLoginModule required;";
  const logins = ["login", "secure"].flatMap((listener) =>
    Object.entries({ plain, "scram-sha-256": scram, "scram-sha-512": scram }).map(([mechanism, module]) => [
      `listener.name.${listener}.${mechanism}.sasl.jaas.config`,
      module,
    ]),
  );
  return {
    "node.id": 1,
    "process.roles": "broker,controller",
    "controller.quorum.voters": `1@127.0.0.1:${ports.CONTROLLER}`,
    "controller.listener.names": "CONTROLLER",
    "inter.broker.listener.name": "PLAIN",
    listeners: addresses(ports).join(),
    "advertised.listeners": addresses({ ...ports, RELAYED: relayPort }).join(),
    "listener.security.protocol.map": Object.entries(LISTENERS)
      .map((pair) => pair.join(":"))
      .join(),
    "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512",
    ...Object.fromEntries(logins),
    "ssl.keystore.type": "PEM",
    "ssl.keystore.key": pem.key,
    "ssl.keystore.certificate.chain": pem.cert,
    "ssl.truststore.type": "PEM",
    "ssl.truststore.certificates": pem.cert,
    "listener.name.mutual.ssl.client.auth": "required",
    "auto.create.topics.enable": "false",
    "num.network.threads": 1,
    "offsets.topic.num.partitions": 1,
    "offsets.topic.replication.factor": 1,
    "transaction.state.log.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "transaction.abort.timed.out.transaction.cleanup.interval.ms": 250,
    // Tests use times from long ago, which retention would otherwise remove.
    "log.retention.ms": -1,
    "log.cleaner.dedupe.buffer.size": 4 * 1024 * 1024,
    // A broker that was killed may register again only once its session has run out.
    "broker.heartbeat.interval.ms": 500,
    "broker.session.timeout.ms": 5000,
  };
}

function startClient(classpath: string, brokers: string): Pick<Kafka, "ask"> & { close(): Promise<unknown> } {
  const child = spawn("java", [...QUICK_START, "-cp", classpath, "millrace.kafka.Client", brokers], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  const exited = new Promise((resolve) => child.once("close", resolve));
  const answers = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    async ask(action, request) {
      child.stdin.write(`${JSON.stringify({ action, ...request })}\n`);
      const { value = '{"error":"it ended"}' } = await answers.next();
      const { result, error } = JSON.parse(value);
      if (error) throw new Error(`Kafka's client could not ${action}: ${error}`);
      return result;
    },
    close() {
      child.kill("SIGKILL");
      return exited;
    },
  };
}
