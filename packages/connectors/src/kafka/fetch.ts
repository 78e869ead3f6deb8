import type { Reader } from "@platformatic/kafka";
import type { Cluster, Kafka, TopicPartition } from "./cluster.js";
import { ISOLATION, type Isolation } from "./offsets.js";

const FETCH_BYTES = 1024 * 1024;
const FETCH_WAIT_MS = 400;

export interface Fetched {
  /** Record batches as they lie in the log. The last may be cut short. */
  readonly bytes: Buffer;
  /** Every aborted transaction with records in this stretch, also one that began earlier or whose marker comes later. */
  readonly aborted: { readonly producerId: bigint; readonly firstOffset: number }[];
  /** The offset up to which there is something to read. */
  readonly end: number;
}

/** Fetches one partition from `offset` on, waiting a moment if there is nothing yet. */
export async function fetch(
  cluster: Cluster,
  where: TopicPartition,
  offset: number,
  isolation: Isolation,
): Promise<Fetched> {
  const { kafka } = cluster;
  const { key, version } = kafka.fetchV12.api;
  const partitions = [
    {
      partition: where.partition,
      currentLeaderEpoch: -1,
      fetchOffset: BigInt(offset),
      lastFetchedEpoch: -1,
      partitionMaxBytes: FETCH_BYTES,
    },
  ];
  const topics = [{ topicId: where.topic, partitions }];
  const request = () =>
    kafka.fetchV12.createRequest(FETCH_WAIT_MS, 1, FETCH_BYTES, ISOLATION[isolation], 0, -1, topics, [], "");
  // The library's own parser makes several objects and a bigint for every record.
  const api = kafka.createAPI<[], Fetched>(key, version, request, (_id, _key, _version, reader) =>
    parse(kafka, reader, isolation),
  );
  return api.async(await cluster.leader(where));
}

/** Reads a version 12 response that has one topic with one partition. */
function parse(kafka: Kafka, reader: Reader, isolation: Isolation): Fetched {
  const checkErrorCode = (): void => {
    const code = reader.readInt16();
    if (code !== 0) throw new kafka.ProtocolError(code);
  };
  reader.skip(4); // throttle time
  checkErrorCode();
  reader.skip(4); // session
  // A broker that throttles this client answers with no topics.
  if (reader.readUnsignedVarInt() <= 1) return { bytes: Buffer.alloc(0), aborted: [], end: Infinity };
  reader.readString(); // topic
  reader.skip(1 + 4); // number of partitions, partition
  checkErrorCode();
  const [highWatermark, lastStable] = [reader.readInt64(), reader.readInt64()];
  reader.skip(8); // log start
  const aborted = reader.readArray((entry) => ({
    producerId: entry.readInt64(),
    firstOffset: Number(entry.readInt64()),
  }));
  reader.skip(4); // preferred replica
  const bytes = reader.readNullableBytes() ?? Buffer.alloc(0);
  return { bytes, aborted, end: Number(isolation === "committed" ? lastStable : highWatermark) };
}
