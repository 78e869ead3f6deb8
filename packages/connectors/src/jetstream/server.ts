import type { JetStreamManager, NatsConnection, StreamInfo } from "nats";
import { FatalError, UsageError } from "#runtime";
import { certificateRemedy, type Server } from "../remote/link.js";
import type { JetStreamOptions } from "./options.js";

/** A server that says nothing for this long is taken for gone. */
export const SILENCE_MS = 10_000;

/** The JetStream API's error codes that matter here. */
export const API_ERROR = {
  noMessage: 10037,
  noAccount: 10039,
  tooLarge: 10054,
  noStream: 10059,
  subjectsTaken: 10065,
  wrongLastId: 10070,
  wrongLastSequence: 10071,
  notClustered: 10074,
  notEnabled: 10076,
  sealed: 10109,
  wrongLastSequenceInCluster: 10164,
} as const;

const REMEDIES: Readonly<Record<string | number, string>> = {
  AUTHORIZATION_VIOLATION: "check the user and password, the token or the .creds file",
  PERMISSIONS_VIOLATION: "give the user that permission",
  SERVER_OPT_NA: "turn on TLS in the server, or use a nats:// URL",
  [API_ERROR.noAccount]: "turn on JetStream for the account",
  [API_ERROR.notEnabled]: "start the server with JetStream",
  [API_ERROR.tooLarge]: "raise the stream's max_msg_size and resume the job",
  [API_ERROR.subjectsTaken]: "write to the stream that has those subjects, or choose others",
  [API_ERROR.notClustered]: "ask for one replica",
  [API_ERROR.sealed]: "write to another stream",
};

export interface Session {
  readonly nats: typeof import("nats");
  readonly connection: NatsConnection;
  readonly manager: JetStreamManager;
}

export function jetstreamServer(options: JetStreamOptions): Server<Session> {
  if (typeof options.url !== "string" || options.url.trim() === "") {
    throw new UsageError("JetStream needs a `url` that names the server, such as nats://host:4222");
  }
  if (typeof options.stream !== "string" || !/^[^\s.*>/\\]+$/.test(options.stream)) {
    throw new UsageError("JetStream needs the name of a `stream`, which has no spaces, dots, slashes, * or >");
  }
  const urls = options.url.split(",").map((text) => URL.parse(text.includes("://") ? text : `nats://${text.trim()}`));
  const named = urls.every((url) => url?.hostname) && !urls.some((url) => url!.href.includes("@") && !url!.username);
  if (!named)
    throw new UsageError(
      "the JetStream `url` must look like nats://user:password@host:4222; percent-encode any / ? # or , in the password",
    );
  return {
    name: `NATS at ${urls.map((url) => url!.host).join(", ")}`,
    secrets: urls.map((url) => url!.password || url!.username),
    async connect() {
      const [nats, { natsOptions }] = await Promise.all([import("nats"), import("#runtime/nats")]);
      // The client's own reconnect drops buffered messages in silence; the link starts over instead.
      const connection = await nats.connect({
        ...natsOptions(options),
        name: "millrace-connector",
        reconnect: false,
        noAsyncTraces: true,
        timeout: SILENCE_MS,
      });
      return { nats, connection, manager: await connection.jetstreamManager({ checkAPI: false, timeout: SILENCE_MS }) };
    },
    disconnect: (session) => void session.connection.close().catch(() => {}),
    remedy: (error) =>
      REMEDIES[apiError(error) ?? Object(error).code] ??
      certificateRemedy(Object(error).chainedError ?? error, "`tlsCa`"),
  };
}

function apiError(error: unknown): number | undefined {
  return (error as { api_error?: { err_code?: number } } | undefined)?.api_error?.err_code;
}

/** What `request` gives, or undefined if it fails with this code. */
export async function unless<Result>(code: number, request: Promise<Result>): Promise<Result | undefined> {
  try {
    return await request;
  } catch (error) {
    if (apiError(error) === code) return undefined;
    // The client reports "no responders" as a bare status code.
    throw Object(error).code === "503" ? new Error("JetStream is not answering") : error;
  }
}

export async function streamInfo(session: Session, stream: string): Promise<StreamInfo> {
  const info = await unless(API_ERROR.noStream, session.manager.streams.info(stream));
  if (!info) throw new FatalError(`JetStream has no stream "${stream}"; create it, or correct the name`);
  // During an election any replica answers, and it may be behind.
  if (info.config.num_replicas > 1 && !info.cluster?.leader) throw new Error("the stream has no leader");
  return info;
}
