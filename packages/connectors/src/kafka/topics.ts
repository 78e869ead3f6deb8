import { FatalError } from "#runtime";
import { type Cluster, protocolError, REQUEST_TIMEOUT_MS } from "./cluster.js";

const TOPIC_RESOURCE = 2;
/** A new topic takes a moment to reach every broker. */
const APPEAR_POLL_MS = 50;
const APPEAR_POLLS = 200;

export interface NewTopic {
  readonly partitions: number;
  readonly replicas?: number;
  readonly settings?: Readonly<Record<string, string>>;
}

export interface Topic {
  readonly partitions: number;
  /** Empty if the user may not see them. */
  readonly settings: ReadonlyMap<string, string | null>;
}

/** Describes a topic, having first created it if it is missing and `create` says how. */
export async function openTopic(cluster: Cluster, name: string, create: NewTopic | undefined): Promise<Topic> {
  const count = async () => (await cluster.describe([name])).partitions.get(name);
  let partitions = await count();
  if (partitions === undefined) {
    if (!create)
      throw new FatalError(
        `Kafka has no topic "${name}"; create it, or in the stream API set \`create: { partitions }\``,
      );
    await createTopic(cluster, name, create);
  }
  for (let polls = 0; partitions === undefined; polls++) {
    if (polls === APPEAR_POLLS) throw new Error(`the new topic "${name}" has not appeared`);
    await new Promise((resolve) => setTimeout(resolve, APPEAR_POLL_MS));
    partitions = await count();
  }
  return { partitions, settings: await settingsOf(cluster, name) };
}

async function createTopic(
  cluster: Cluster,
  name: string,
  { partitions, replicas = -1, settings = {} }: NewTopic,
): Promise<void> {
  const configs = Object.entries(settings).map(([name, value]) => ({ name, value }));
  const topic = { name, numPartitions: partitions, replicationFactor: replicas, assignments: [], configs };
  try {
    await cluster.kafka.createTopicsV7.api.async(await cluster.anyBroker(), [topic], REQUEST_TIMEOUT_MS, false);
  } catch (error) {
    if (protocolError(error) !== "TOPIC_ALREADY_EXISTS") throw error;
  }
}

async function settingsOf(cluster: Cluster, name: string): Promise<Topic["settings"]> {
  const resources = [{ resourceType: TOPIC_RESOURCE, resourceName: name, configurationKeys: null } as const];
  try {
    const { results } = await cluster.kafka.describeConfigsV4.api.async(
      await cluster.anyBroker(),
      resources,
      false,
      false,
    );
    return new Map(results[0].configs.map((config) => [config.name, config.value ?? null]));
  } catch (error) {
    if (protocolError(error) === "TOPIC_AUTHORIZATION_FAILED") return new Map();
    throw error;
  }
}
