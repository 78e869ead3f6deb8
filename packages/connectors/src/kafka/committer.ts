import { setTimeout as sleep } from "node:timers/promises";
import { type Compression, encodeBatch, type Producer, type RecordBlock } from "./batch.js";
import { type Cluster, protocolError, REQUEST_TIMEOUT_MS, type TopicPartition } from "./cluster.js";
import { MARKERS, markerBlock, readMarker } from "./markers.js";

const ALL_REPLICAS = -1;
/** Sequence numbers are 32 bits wide, and start again with each epoch. */
const RECORDS_PER_EPOCH = 2 ** 30;
const SETTLE_POLLS = 50;

export interface CommitterSettings {
  readonly transactionalId: string;
  readonly marker: string;
  readonly timeoutMs: number;
  readonly compression: Compression;
}

/**
 * Commits one writer's output, each checkpoint as a transaction that also holds the marker.
 *
 * Starting one takes a new epoch of the writer's transactional id, which aborts whatever an earlier committer left
 * open and makes its further requests fail. Only then is the marker read, so it stays true for as long as this epoch
 * is good. A stale committer that wakes does the same: it costs the live one a retry, sees the marker and stops.
 * After any failure, start a new one.
 */
export class Committer {
  private readonly sequences = new Map<string, number>();
  private records = 0;

  static async start(cluster: Cluster, settings: CommitterSettings): Promise<Committer> {
    const { transactionalId, timeoutMs } = settings;
    const coordinator = await cluster.coordinator("transaction", transactionalId);
    const { api } = cluster.kafka.initProducerIdV4;
    const producer = await onceSettled(() => api.async(coordinator, transactionalId, timeoutMs, -1n, -1));
    return new Committer(cluster, settings, producer, await readMarker(cluster, settings.marker));
  }

  private constructor(
    private readonly cluster: Cluster,
    private readonly settings: CommitterSettings,
    private readonly producer: Producer,
    private committed: number,
  ) {}

  /** True while this committer can serve that marker over that cluster. */
  serves(cluster: Cluster, marker: string): boolean {
    return cluster === this.cluster && marker === this.settings.marker && this.records < RECORDS_PER_EPOCH;
  }

  async commit(checkpoint: number, topic: string, blocks: readonly RecordBlock[]): Promise<void> {
    if (this.committed >= checkpoint) return;
    const { kafka } = this.cluster;
    const { transactionalId, marker } = this.settings;
    const { producerId, producerEpoch } = this.producer;
    const partitions = [...new Set(blocks.map((block) => block.partition))];
    const topics = [
      { name: topic, partitions },
      { name: MARKERS.topic, partitions: [MARKERS.partition] },
    ];
    const coordinator = await this.cluster.coordinator("transaction", transactionalId);
    const transaction = { transactionalId, producerId, producerEpoch, verifyOnly: false, topics };
    await onceSettled(() => kafka.addPartitionsToTxnV3.api.async(coordinator, [transaction]));
    await Promise.all([
      ...partitions.map((partition) =>
        this.produce(
          { topic, partition },
          blocks.filter((block) => block.partition === partition),
        ),
      ),
      this.produce(MARKERS, [markerBlock(marker, checkpoint)]),
    ]);
    await kafka.endTxnV3.api.async(coordinator, transactionalId, producerId, producerEpoch, true);
    this.committed = checkpoint;
  }

  private async produce(where: TopicPartition, blocks: readonly RecordBlock[]): Promise<void> {
    const { kafka } = this.cluster;
    const { api, parseResponse } = kafka.produceV9;
    const leader = await this.cluster.leader(where);
    const key = `${where.topic}/${where.partition}`;
    for (const block of blocks) {
      const sequence = this.sequences.get(key) ?? 0;
      const batch = encodeBatch(kafka, block, this.settings.compression, this.producer, sequence);
      // The library's own request takes an object for every record, and encodes it again.
      const request = () =>
        kafka.Writer.create()
          .appendString(this.settings.transactionalId)
          .appendInt16(ALL_REPLICAS)
          .appendInt32(REQUEST_TIMEOUT_MS)
          .appendArray([where.topic], (topics, topic) => {
            topics.appendString(topic).appendArray([batch], (to) => to.appendInt32(where.partition).appendBytes(batch));
          })
          .appendTaggedFields();
      await kafka.createAPI<[], unknown>(api.key, api.version, request, parseResponse).async(leader);
      this.sequences.set(key, sequence + block.count);
      this.records += block.count;
    }
  }
}

/** The coordinator turns requests away while it finishes the id's last transaction, which takes a few milliseconds. */
async function onceSettled<Result>(request: () => Promise<Result>): Promise<Result> {
  for (let polls = 1; ; polls++) {
    try {
      return await request();
    } catch (error) {
      if (protocolError(error) !== "CONCURRENT_TRANSACTIONS" || polls === SETTLE_POLLS) throw error;
      await sleep(2 * polls);
    }
  }
}
