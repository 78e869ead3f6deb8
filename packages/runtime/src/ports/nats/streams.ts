import { DiscardPolicy, type NatsConnection, type NatsError, StorageType, type StreamConfig } from "nats";
import { UsageError } from "../../errors.js";
import { LOG_ENTRIES } from "../store.js";
import { isOlder } from "./version.js";

// The JetStream streams behind the store. docs/formats.md describes what lies in them.

/** Laid out as a key-value bucket, so that `nats kv` can look into it. */
export const KEYS = { name: "KV_millrace", prefix: "$KV.millrace" };
/** A message for each chunk of a blob. The object store is not used: it hashes on the event loop, and is a quarter as fast. */
export const BLOBS = { name: "MILLRACE_BLOBS", prefix: "millrace.blob" };
export const LOGS = { name: "MILLRACE_LOGS", prefix: "millrace.log" };

const LOG_BYTES = 128 * 2 ** 20;
const STREAM_NOT_FOUND = 10059;
/** Older clustered servers can let two writers win one compare-and-set, or lose a stream. */
const LEAST_CLUSTER_VERSION = "2.10.23";

/** Makes the streams that are missing: with three replicas on a cluster, unless told otherwise. */
export async function createStreams(connection: NatsConnection, replicas?: number): Promise<void> {
  const { cluster, version, jetstream } = connection.info!;
  if (!jetstream && !cluster)
    throw new UsageError("this NATS server has JetStream turned off; start it with --jetstream");
  if (cluster && isOlder(version, LEAST_CLUSTER_VERSION)) {
    throw new UsageError(`this NATS cluster runs ${version}; Millrace needs ${LEAST_CLUSTER_VERSION} or later`);
  }
  const { streams } = await connection.jetstreamManager({ checkAPI: false });
  const create = async ({ name, prefix }: typeof KEYS, limits: Partial<StreamConfig>): Promise<void> => {
    try {
      await streams.info(name);
    } catch (thrown) {
      if ((thrown as NatsError).api_error?.err_code !== STREAM_NOT_FOUND) throw thrown;
      const num_replicas = replicas ?? (cluster ? 3 : 1);
      // Direct reads are off, since a follower may answer them with a stale value.
      const config = { name, subjects: [`${prefix}.>`], storage: StorageType.File, allow_direct: false, num_replicas };
      await streams.add({ ...config, ...limits });
    }
  };
  await Promise.all([
    create(KEYS, { max_msgs_per_subject: 1, discard: DiscardPolicy.New, allow_rollup_hdrs: true, deny_delete: true }),
    create(BLOBS, { max_msgs_per_subject: 1, discard: DiscardPolicy.New }),
    create(LOGS, { max_msgs_per_subject: LOG_ENTRIES, max_bytes: LOG_BYTES }),
  ]);
}
