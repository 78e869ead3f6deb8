import type { JetStreamClient, JetStreamManager, NatsConnection, NatsError } from "nats";
import { ClusterError, messageOf } from "../../errors.js";
import type { Entry, Store } from "../store.js";
import { BLOBS, KEYS, LOGS } from "./streams.js";

const TIMEOUT_MS = 10_000;
/** Renewals of the lease are among these, and must be tried again before it runs out. */
const KEY_TIMEOUT_MS = 3000;
const CHUNK_BYTES = 256 * 1024;
const CHUNKS_IN_FLIGHT = 8;
const LOG_PAGE = 64;

const NO_MESSAGE = 10037;
/** The second is what a cluster says while another write to the subject is still being replicated. */
const WRONG_SEQUENCE = [10071, 10164];

interface MessageAnswer {
  readonly error?: { readonly err_code: number; readonly description: string };
  readonly message: { readonly seq: number; readonly data?: string };
}

export class NatsStore implements Store {
  private readonly jetstream: JetStreamClient;
  private readonly manager: Promise<JetStreamManager>;

  constructor(private readonly connection: NatsConnection) {
    this.jetstream = connection.jetstream({ timeout: TIMEOUT_MS });
    this.manager = connection.jetstreamManager({ timeout: TIMEOUT_MS, checkAPI: false });
  }

  get(key: string): Promise<Entry | undefined> {
    return this.message(KEYS.name, { last_by_subj: `${KEYS.prefix}.${key}` }, KEY_TIMEOUT_MS).catch(unavailable);
  }

  async swap(key: string, value: Uint8Array, revision: number): Promise<number | undefined> {
    try {
      const options = { expect: { lastSubjectSequence: revision }, timeout: KEY_TIMEOUT_MS };
      return (await this.jetstream.publish(`${KEYS.prefix}.${key}`, value, options)).seq;
    } catch (thrown) {
      return WRONG_SEQUENCE.includes((thrown as NatsError).api_error?.err_code ?? 0) ? undefined : unavailable(thrown);
    }
  }

  keys(prefix: string): Promise<string[]> {
    return this.subjects(KEYS, `${prefix}.>`);
  }

  writeBlob(name: string, bytes: Uint8Array): Promise<void> {
    return eachChunk(name, bytes.length, async (subject, start) => {
      await this.jetstream.publish(subject, bytes.subarray(start, start + CHUNK_BYTES));
    });
  }

  async readBlob(name: string, length: number): Promise<Uint8Array | undefined> {
    const bytes = Buffer.allocUnsafe(length);
    let whole = true;
    await eachChunk(name, length, async (subject, start) => {
      const chunk = await this.message(BLOBS.name, { last_by_subj: subject });
      if (chunk?.value.length === Math.min(CHUNK_BYTES, length - start)) bytes.set(chunk.value, start);
      else whole = false;
    });
    return whole ? bytes : undefined;
  }

  async blobs(prefix: string): Promise<string[]> {
    const chunks = await this.subjects(BLOBS, `${prefix}.*.>`);
    return [...new Set(chunks.map((chunk) => chunk.slice(0, chunk.lastIndexOf("."))))];
  }

  async deleteBlob(name: string): Promise<void> {
    await (await this.manager).streams.purge(BLOBS.name, { filter: `${BLOBS.prefix}.${name}.*` }).catch(unavailable);
  }

  async append(log: string, value: Uint8Array): Promise<void> {
    await this.jetstream.publish(`${LOGS.prefix}.${log}`, value).catch(unavailable);
  }

  async readLog(log: string, after: number): Promise<Entry[]> {
    const entries: Entry[] = [];
    while (entries.length < LOG_PAGE) {
      const seq = (entries.at(-1)?.revision ?? after) + 1;
      const entry = await this.message(LOGS.name, { seq, next_by_subj: `${LOGS.prefix}.${log}` }).catch(unavailable);
      if (!entry) break;
      entries.push(entry);
    }
    return entries;
  }

  /** Asks the stream's leader. The client has a call for this, but it decodes base64 a byte at a time. */
  private async message(stream: string, query: object, timeout = TIMEOUT_MS): Promise<Entry | undefined> {
    const answer = await this.connection.request(`$JS.API.STREAM.MSG.GET.${stream}`, JSON.stringify(query), {
      timeout,
    });
    const { error, message } = answer.json<MessageAnswer>();
    if (error?.err_code === NO_MESSAGE) return undefined;
    if (error) throw new Error(error.description);
    return { revision: message.seq, value: Buffer.from(message.data ?? "", "base64") };
  }

  private async subjects({ name, prefix }: typeof KEYS, filter: string): Promise<string[]> {
    const { streams } = await this.manager;
    const { state } = await streams.info(name, { subjects_filter: `${prefix}.${filter}` }).catch(unavailable);
    return Object.keys(state.subjects ?? {}).map((subject) => subject.slice(prefix.length + 1));
  }
}

/** Visits a blob's chunks, a few at a time. An empty blob has one. */
async function eachChunk(
  name: string,
  length: number,
  visit: (subject: string, start: number) => Promise<void>,
): Promise<void> {
  const chunks = Math.max(1, Math.ceil(length / CHUNK_BYTES));
  let next = 0;
  const work = async (): Promise<void> => {
    for (let chunk = next++; chunk < chunks; chunk = next++) {
      await visit(`${BLOBS.prefix}.${name}.${chunk}`, chunk * CHUNK_BYTES);
    }
  };
  await Promise.all(Array.from({ length: Math.min(chunks, CHUNKS_IN_FLIGHT) }, work)).catch(unavailable);
}

function unavailable(thrown: unknown): never {
  const reason = (thrown as NatsError).code === "503" ? "no stream is listening" : messageOf(thrown);
  throw new ClusterError(`JetStream is not available: ${reason}`);
}
