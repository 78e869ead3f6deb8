import { FatalError } from "#runtime";
import { requireVersion } from "../remote/pending.js";
import { type RecordBlock, splitBatches } from "./batch.js";
import { BlockBuilder, contentBytes } from "./block-builder.js";
import type { Cluster } from "./cluster.js";
import { fetch } from "./fetch.js";
import { EARLIEST, LATEST, offsetAt } from "./offsets.js";
import { outcomeOf, RecordCursor } from "./record-cursor.js";
import { openTopic } from "./topics.js";

/** Markers live in a compacted topic, which keeps the last of each for ever. A consumer group's offsets would expire. */
export const MARKERS = { topic: "millrace-commits", partition: 0 } as const;

/** Small segments let compaction keep the topic short, since a restarted writer reads all of it. */
const SETTINGS = {
  "cleanup.policy": "compact",
  "segment.bytes": String(8 * 1024 * 1024),
  "delete.retention.ms": String(3_600_000),
};

export async function openMarkers(cluster: Cluster): Promise<void> {
  const replicas = Math.min(3, (await cluster.describe([MARKERS.topic])).brokers);
  const { settings } = await openTopic(cluster, MARKERS.topic, { partitions: 1, replicas, settings: SETTINGS });
  if ((settings.get("cleanup.policy") ?? "compact") === "compact") return;
  throw new FatalError(
    `the Kafka topic "${MARKERS.topic}" would forget what was committed; set its cleanup.policy to compact`,
  );
}

export function markerBlock(name: string, checkpoint: number): RecordBlock {
  const builder = new BlockBuilder(MARKERS.partition);
  const value = JSON.stringify({ version: 1, checkpoint });
  builder.add(name, value, [], contentBytes(name, value, []), Date.now());
  return builder.take();
}

/**
 * The last checkpoint that was committed under this name, or -1. The caller has fenced the name's earlier producers,
 * so each of their transactions has its outcome in the log. Reading outcomes directly, rather than committed records,
 * means that another writer's open transaction does not hold this one up.
 */
export async function readMarker(cluster: Cluster, name: string): Promise<number> {
  const key = Buffer.from(name);
  const end = (await offsetAt(cluster, MARKERS, LATEST, "uncommitted"))!;
  const undecided = new Map<bigint, string>();
  let committed: string | undefined;
  for (let offset = (await offsetAt(cluster, MARKERS, EARLIEST))!; offset < end; ) {
    const batches = splitBatches(cluster.kafka, (await fetch(cluster, MARKERS, offset, "uncommitted")).bytes);
    if (batches.length === 0) throw new Error(`"${MARKERS.topic}" gave nothing at offset ${offset}`);
    for (const batch of batches) {
      if (!batch.control) {
        for (const cursor = new RecordCursor(batch); cursor.next(); ) {
          if (cursor.value && cursor.key()?.equals(key)) undecided.set(batch.producerId, cursor.value.toString());
        }
      } else if (undecided.has(batch.producerId)) {
        if (outcomeOf(batch) === "commit") committed = undecided.get(batch.producerId);
        undecided.delete(batch.producerId);
      }
      offset = batch.endOffset;
    }
  }
  if (committed === undefined) return -1;
  const marker: { version: number; checkpoint: number } = JSON.parse(committed);
  requireVersion(marker, 1, "the Kafka sink's marker");
  return marker.checkpoint;
}
