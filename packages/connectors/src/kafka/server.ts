import { UsageError } from "#runtime";
import { causesOf, certificateRemedy, type Server } from "../remote/link.js";
import { type Address, Cluster, protocolError } from "./cluster.js";
import type { KafkaOptions } from "./options.js";

const MECHANISMS = ["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"];
const KEPT = "the messages wait in the checkpoint, so change the topic to take them and resume the job";

/** By Kafka's name for the error. Any other passes with time, or with a new connection and producer epoch. */
const REMEDIES: Readonly<Record<string, string>> = {
  SASL_AUTHENTICATION_FAILED: "check the user name and the password",
  UNSUPPORTED_SASL_MECHANISM: "choose a mechanism that the broker has turned on",
  ILLEGAL_SASL_STATE: "check that this port of the broker uses SASL",
  TOPIC_AUTHORIZATION_FAILED: "grant the user rights on the topic",
  GROUP_AUTHORIZATION_FAILED: "grant the user rights on the group",
  CLUSTER_AUTHORIZATION_FAILED: "grant the user that right",
  TRANSACTIONAL_ID_AUTHORIZATION_FAILED: "grant the user rights on transactional ids that begin with the sink's prefix",
  INVALID_TRANSACTION_TIMEOUT: "set `transactionTimeout` below the broker's transaction.max.timeout.ms",
  INVALID_REPLICATION_FACTOR: "ask for no more replicas than there are brokers",
  INVALID_PARTITIONS: "ask for one partition or more",
  POLICY_VIOLATION: "create the topic by the cluster's own rules",
  UNSUPPORTED_VERSION: "use Kafka 3.1 or later",
  MESSAGE_TOO_LARGE: KEPT,
  RECORD_LIST_TOO_LARGE: KEPT,
  INVALID_TIMESTAMP: KEPT,
  INVALID_RECORD: KEPT,
};

export function kafkaServer(options: KafkaOptions): Server<Cluster> {
  const { brokers, sasl, tls } = options;
  const seeds = (Array.isArray(brokers) ? brokers : String(brokers ?? "").split(",")).map(addressOf);
  if (seeds.length === 0) addressOf("");
  if (sasl && !(MECHANISMS.includes(sasl.mechanism) && sasl.username && sasl.password)) {
    throw new UsageError(`\`sasl\` needs a username, a password and a mechanism: ${MECHANISMS.join(", ")}`);
  }
  return {
    name: `Kafka at ${seeds.map(({ host, port }) => `${host}:${port}`).join(", ")}`,
    secrets: [sasl?.password, typeof tls === "object" ? tls.passphrase : undefined],
    // A broker just hangs up on a client that speaks the wrong protocol.
    alsoCheck: "whether that port expects `sasl` or `tls`",
    connect: async () => new Cluster(await import("@platformatic/kafka"), seeds, options),
    disconnect: (cluster) => cluster.close(),
    remedy(error) {
      const remedy = REMEDIES[protocolError(error) ?? ""] ?? certificateRemedy(error, "`tls.ca`");
      const badKey = causesOf(error).some((cause) => /^ERR_OSSL/.test(Object(cause).code));
      return remedy ?? (badKey ? "check the PEM text and the passphrase in `tls`" : undefined);
    },
  };
}

function addressOf(text: string): Address {
  const parts = /^(?:\w+:\/\/)?(?:([\w.-]+)|\[([\da-f:]+)\]):(\d{1,5})$/i.exec(text.trim());
  if (parts && Number(parts[3]) <= 65_535) return { host: parts[1] ?? parts[2], port: Number(parts[3]) };
  throw new UsageError("Kafka needs `brokers` as host:port, such as kafka-1:9092,kafka-2:9092; a login goes in `sasl`");
}

export function checkTopicName(topic: unknown): void {
  if (typeof topic === "string" && /^[\w.-]{1,249}$/.test(topic)) return;
  throw new UsageError(
    `${JSON.stringify(topic)} is not the name of a Kafka topic; use letters, digits, ".", "_" and "-"`,
  );
}
