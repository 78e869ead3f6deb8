import type { Cluster, TopicPartition } from "./cluster.js";

export const EARLIEST = -2;
export const LATEST = -1;

export const ISOLATION = { uncommitted: 0, committed: 1 } as const;
export type Isolation = keyof typeof ISOLATION;

/** The offset at EARLIEST, at LATEST, or of the first message at or after a time; undefined if there is none that late. */
export async function offsetAt(
  cluster: Cluster,
  where: TopicPartition,
  time: number,
  isolation: Isolation = "committed",
): Promise<number | undefined> {
  const partitions = [{ partitionIndex: where.partition, currentLeaderEpoch: -1, timestamp: BigInt(time) }];
  const leader = await cluster.leader(where);
  const response = await cluster.kafka.listOffsetsV7.api.async(leader, -1, ISOLATION[isolation], [
    { name: where.topic, partitions },
  ]);
  return known(response.topics[0].partitions[0].offset);
}

/** The offset that a consumer group has committed, if it has. */
export async function groupOffset(cluster: Cluster, where: TopicPartition, group: string): Promise<number | undefined> {
  const topics = [{ name: where.topic, partitionIndexes: [where.partition] }];
  const coordinator = await cluster.coordinator("group", group);
  const response = await cluster.kafka.offsetFetchV8.api.async(
    coordinator,
    [{ groupId: group, memberEpoch: -1, topics }],
    true,
  );
  return known(response.groups[0].topics[0].partitions[0].committedOffset);
}

/** Commits an offset from outside the group, which Kafka allows while the group has no members. */
export async function commitOffset(
  cluster: Cluster,
  where: TopicPartition,
  group: string,
  offset: number,
): Promise<void> {
  const partitions = [{ partitionIndex: where.partition, committedOffset: BigInt(offset), committedLeaderEpoch: -1 }];
  const coordinator = await cluster.coordinator("group", group);
  await cluster.kafka.offsetCommitV8.api.async(coordinator, group, -1, "", null, [{ name: where.topic, partitions }]);
}

function known(offset: bigint): number | undefined {
  return offset < 0n ? undefined : Number(offset);
}
