import { connect, ErrorCode, type NatsConnection, type NatsError } from "nats";
import { ClusterError, messageOf, UsageError } from "../../errors.js";
import { sleep, systemClock } from "../clock.js";
import type { Ports } from "../ports.js";
import { MAX_PAYLOAD_BYTES } from "../transport.js";
import { type NatsAddress, natsOptions } from "./options.js";
import { NatsStore } from "./store.js";
import { createStreams } from "./streams.js";
import { NatsTransport } from "./transport.js";

export interface NatsPorts extends Ports {
  /** Resolves when the connection has ended for good, with the reason if it was not asked for. */
  readonly closed: Promise<string | undefined>;
  close(): Promise<void>;
}

export interface ConnectSettings {
  /** Shown by the server's monitoring. */
  readonly name: string;
  /** How long to keep trying at first, for a process that may start before its server. */
  readonly patienceMs?: number;
  /** Make the streams if they are missing. The manager does. */
  readonly create?: { readonly replicas?: number };
}

const RETRY_MS = 250;

/** Once connected, it reconnects for as long as it is open. */
export async function connectNats(address: NatsAddress, settings: ConnectSettings): Promise<NatsPorts> {
  const { name, patienceMs = 0, create } = settings;
  const options = natsOptions(address);
  const deadline = systemClock.elapsed() + patienceMs;
  for (;;) {
    let connection: NatsConnection | undefined;
    try {
      connection = await connect({
        ...options,
        name,
        timeout: 10_000,
        maxReconnectAttempts: -1,
        reconnectTimeWait: RETRY_MS,
        pingInterval: 5000,
        maxPingOut: 3,
        noAsyncTraces: true,
      });
      if (connection.info!.max_payload <= MAX_PAYLOAD_BYTES) {
        throw new UsageError("this NATS server's max_payload is too small; Millrace needs the default of 1 MB");
      }
      if (create) await createStreams(connection, create.replicas);
      return portsOn(connection);
    } catch (thrown) {
      await connection?.close();
      if (thrown instanceof UsageError) throw thrown;
      const where = `NATS at ${options.servers.join(", ")}`;
      if ((thrown as NatsError).code === ErrorCode.AuthorizationViolation) {
        throw new UsageError(`${where} refused the login; check the user and password, token or --creds`);
      }
      if (systemClock.elapsed() >= deadline) {
        throw new ClusterError(
          `cannot ${connection ? "set up JetStream on" : "connect to"} ${where}: ${messageOf(thrown)}`,
        );
      }
      await sleep(systemClock, RETRY_MS);
    }
  }
}

function portsOn(connection: NatsConnection): NatsPorts {
  return {
    transport: new NatsTransport(connection),
    store: new NatsStore(connection),
    clock: systemClock,
    closed: connection.closed().then((error) => (error ? messageOf(error) : undefined)),
    close: () => connection.close(),
  };
}
