import { type Sink, type SinkWriter, toMillis, UsageError } from "#runtime";
import { Link, probe } from "../remote/link.js";
import { HELD_BYTES, markerName, requireVersion } from "../remote/pending.js";
import type { RecordBlock } from "./batch.js";
import type { Cluster } from "./cluster.js";
import { Committer } from "./committer.js";
import { MARKERS, openMarkers } from "./markers.js";
import type { KafkaSinkOptions } from "./options.js";
import { Outbox } from "./outbox.js";
import { checkTopicName, kafkaServer } from "./server.js";
import { openTopic, type Topic } from "./topics.js";

/** Messages that wait in a checkpoint. They name their topic, since the job may be edited before it resumes. */
interface PendingBlocks {
  readonly version: 1;
  readonly topic: string;
  readonly blocks: RecordBlock[];
}

/** Writes records to a Kafka topic, exactly once for consumers that read committed records. */
export function kafkaSink<T>(options: KafkaSinkOptions<T>): Sink<T> {
  const server = kafkaServer(options);
  const { topic, compression = "none", transactionalIdPrefix = "millrace" } = options;
  checkTopicName(topic);
  if (topic === MARKERS.topic) throw new UsageError(`the topic "${topic}" holds the sinks' markers; write to another`);
  if (!["none", "gzip", "snappy", "lz4"].includes(compression)) {
    throw new UsageError('`compression` must be "none", "gzip", "snappy" or "lz4"');
  }
  const timeoutMs = toMillis(options.transactionTimeout ?? "1m", "`transactionTimeout`", "positive");
  const doing = `write to "${topic}"`;

  async function prepareTopics(cluster: Cluster): Promise<Topic> {
    const found = await openTopic(cluster, topic, options.create);
    await openMarkers(cluster);
    return found;
  }

  return {
    name: "kafka",
    check: () => probe(server, doing, prepareTopics),
    async open(context): Promise<SinkWriter<T, PendingBlocks>> {
      const link = new Link(server, context);
      const outbox = new Outbox(options, await link.run(doing, prepareTopics), context.subtask);
      let committer: Committer | undefined;
      return {
        write: (values, times) => outbox.add(values, times),
        full: () => outbox.bytes >= HELD_BYTES,
        prepare: () => (outbox.bytes === 0 ? undefined : { version: 1, topic, blocks: outbox.take() }),
        async commit(pending, id) {
          requireVersion(pending, 1, "the Kafka output in the checkpoint");
          const marker = markerName(id);
          const settings = { transactionalId: `${transactionalIdPrefix}-${marker}`, marker, timeoutMs, compression };
          await link.run(doing, async (cluster) => {
            if (!committer?.serves(cluster, marker)) committer = await Committer.start(cluster, settings);
            await committer.commit(id.checkpoint, pending.topic, pending.blocks);
          });
        },
        close: () => link.close(),
      };
    },
  };
}
