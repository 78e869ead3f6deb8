import { FatalError, hashKey, type Source, type SubtaskContext, toMillis, UsageError } from "#runtime";
import { probe, visit } from "../remote/link.js";
import { boundTime } from "../remote/messages.js";
import { requireVersion } from "../remote/pending.js";
import type { Cluster, TopicPartition } from "./cluster.js";
import { groupOffset, LATEST, offsetAt } from "./offsets.js";
import type { KafkaBound, KafkaSourceOptions } from "./options.js";
import { groupOf, type NextOffset, PartitionReader, type PartitionSplit } from "./reader.js";
import { checkTopicName, kafkaServer } from "./server.js";

/** Reads the committed records of Kafka topics. A record's event time is its timestamp, unless the job gives another. */
export function kafkaSource<Value = unknown, T = Value>(options: KafkaSourceOptions<Value, T>): Source<T> {
  const server = kafkaServer(options);
  const { topic, start = "earliest", end, fallback = "earliest" } = options;
  const names = topic instanceof RegExp ? null : [...new Set([topic].flat())];
  const pattern =
    topic instanceof RegExp ? new RegExp(`^(?:${topic.source})$`, topic.flags.replace(/[gy]/g, "")) : null;
  for (const name of names?.length === 0 ? [""] : (names ?? [])) checkTopicName(name);
  if (start !== "earliest") checkBound(start, "start");
  if (end !== undefined) checkBound(end, "end");
  const discoverEveryMs = toMillis(options.discoverEvery ?? "30s", "`discoverEvery`");
  const doing = `read ${names ? names.map((name) => `"${name}"`).join(", ") : `the topics that match ${topic}`}`;

  async function partitions(cluster: Cluster): Promise<TopicPartition[]> {
    const found = (await cluster.describe(names)).partitions;
    const missing = names?.find((name) => !found.has(name));
    if (missing) throw new FatalError(`${server.name} has no topic "${missing}"; create it, or correct the name`);
    return [...found]
      .filter(([topic]) => pattern?.test(topic) ?? true)
      .flatMap(([topic, count]) => Array.from({ length: count }, (_, partition) => ({ topic, partition })));
  }

  async function startOf(cluster: Cluster, where: TopicPartition, group: string): Promise<NextOffset> {
    if (start === "earliest") return null;
    const offset = await resolve(cluster, where, start, group);
    if (offset !== undefined || fallback === "earliest") return offset ?? null;
    if (fallback === "latest") return (await offsetAt(cluster, where, LATEST))!;
    throw new FatalError(
      `${start === "group" ? `the group "${group}" has` : "`start` gives"} no offset for partition ${where.partition} of "${where.topic}"; set \`fallback\` (in SQL, 'properties.auto.offset.reset') to "earliest" or "latest"`,
    );
  }

  async function list(cluster: Cluster, context: SubtaskContext, resumed: boolean): Promise<PartitionSplit[]> {
    const group = groupOf(options, context);
    const splitOf = async (where: TopicPartition): Promise<PartitionSplit> => ({
      version: 1,
      ...where,
      id: `${where.topic}/${where.partition}`,
      slot: (names?.indexOf(where.topic) ?? hashKey(where.topic) >>> 16) + where.partition,
      // Everything in a partition that appeared after the run began is new.
      start: resumed ? null : await startOf(cluster, where, group),
      end: end ? ((await resolve(cluster, where, end, group)) ?? (await offsetAt(cluster, where, LATEST))!) : Infinity,
    });
    return Promise.all((await partitions(cluster)).map(splitOf));
  }

  const source: Source<T, PartitionSplit, NextOffset> = {
    name: "kafka",
    bounded: end !== undefined,
    timed: true,
    discoverEveryMs: end === undefined && discoverEveryMs > 0 ? discoverEveryMs : undefined,
    check: () => probe(server, doing, partitions),
    splits: (context, again = false) => visit(server, context, doing, (cluster) => list(cluster, context, again)),
    open(split, position, context) {
      requireVersion(split, 1, "the Kafka position in the checkpoint");
      return new PartitionReader(server, options, split, position ?? split.start, context);
    },
  };
  return source;
}

/** The offset of a bound in one partition; undefined if the group or the given offsets have none for it. */
async function resolve(
  cluster: Cluster,
  where: TopicPartition,
  bound: KafkaBound,
  group: string,
): Promise<number | undefined> {
  if (bound === "group") return groupOffset(cluster, where, group);
  if (bound !== "latest" && "offsets" in bound) return bound.offsets[where.partition];
  // The end is read first, so that a message which arrives between the two questions is not skipped.
  const latest = await offsetAt(cluster, where, LATEST);
  return bound === "latest" ? latest : ((await offsetAt(cluster, where, Number(bound.time))) ?? latest);
}

function checkBound(bound: KafkaBound, option: string): void {
  if (bound === "latest" || bound === "group") return;
  if (typeof bound === "object" && "time" in bound) {
    boundTime(bound.time, option);
    return;
  }
  if (bound.offsets && Object.values(bound.offsets).every((offset) => Number.isSafeInteger(offset) && offset >= 0))
    return;
  const words = `${option === "start" ? '"earliest", ' : ""}"latest", "group"`;
  throw new UsageError(`\`${option}\` must be ${words}, { time } or { offsets: { 0: 42 } }`);
}
